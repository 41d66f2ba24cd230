"use strict";
// Shows the plan, and ties its pieces to the list's rows while it is up to date.
{
  let report = null;
  let shown = null;
  let isLinked = false;
  let isExpected = false;

  const root = () => document.getElementById("plan");
  const isBeside = () => matchMedia("(min-width: 1100px)").matches;

  sawplan.expectPlan = () => (isExpected = true);

  sawplan.loadPlan = async (id, isUpToDate) => {
    isLinked = isUpToDate;
    if (id === null) {
      report?.stop();
      report = shown = null;
      root()?.replaceChildren();
      return;
    }
    if (id !== shown) {
      shown = id;
      const html = await (await sawplan.request("/plan"))?.text();
      if (!html || id !== shown) return;
      report?.stop();
      root().innerHTML = html;
      report = startReport(root());
      if (isExpected) document.querySelector(".actions").scrollIntoView();
      isExpected = false;
    }
    root().classList.toggle("stale", !isLinked);
    report?.light([]);
  };

  sawplan.lightPart = (part) => {
    const [first] = report?.light(isLinked && part !== undefined ? [part] : []) ?? [];
    if (first && isBeside()) report.show(first);
  };

  addEventListener("click", ({ target }) => {
    const piece = isLinked && target.closest("#plan [data-part]");
    if (!piece) return;
    const parts = piece.dataset.part.split(" ");
    report.light(parts);
    sawplan.showRowOf(Number(parts[0]));
  });
}
