"use strict";

// Brings the plan in `root` to life. `light` marks some parts, by their places in the job, and gives their patterns.
function startReport(root) {
  const patterns = [...root.querySelectorAll(".pattern")];
  let hits = new Set();

  function highlight(within) {
    // In a book, one place may hold several parts.
    for (const each of within.querySelectorAll("[data-part]"))
      each.classList.toggle("hit", each.dataset.part.split(" ").some((at) => hits.has(at)));
  }

  // Later patterns wait in a noscript element, which a browser with scripts keeps as plain text.
  function wake(pattern) {
    const waiting = pattern.querySelector("noscript");
    if (!waiting) return;
    pattern.innerHTML = waiting.textContent;
    highlight(pattern);
  }
  const watcher = new IntersectionObserver(
    (entries) => entries.forEach((entry) => entry.isIntersecting && wake(entry.target)),
    { rootMargin: "2000px" },
  );
  patterns.forEach((pattern) => watcher.observe(pattern));
  window.onbeforeprint = () => patterns.forEach(wake);

  root.onclick = ({ target }) => {
    if (!target.dataset.step) return;
    const pattern = target.closest(".pattern");
    const cuts = [...pattern.querySelectorAll(".cut")];
    const change = Number(target.dataset.step);
    const step = change && Math.max(0, Math.min(cuts.length, Number(pattern.dataset.at || 0) + change));
    pattern.dataset.at = step;
    cuts.forEach((cut, at) => {
      cut.classList.toggle("now", at === step - 1);
      cut.classList.toggle("ahead", step > 0 && at >= step);
    });
    const { say, piece } = step ? cuts[step - 1].dataset : { piece: "0 0 0 0" };
    pattern.querySelector("output").textContent = step ? `${step} of ${cuts.length}. ${say}` : "";
    const marker = pattern.querySelector(".piece");
    ["x", "y", "width", "height"].forEach((name, at) => marker.setAttribute(name, piece.split(" ")[at]));
  };

  return {
    light(parts) {
      hits = new Set(parts.map(String));
      highlight(root);
      return patterns.filter((pattern) => pattern.dataset.parts.split(" ").some((at) => hits.has(at)));
    },
    show(pattern) {
      wake(pattern);
      pattern.scrollIntoView();
    },
    stop: () => watcher.disconnect(),
  };
}
