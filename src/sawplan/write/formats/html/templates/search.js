const report = startReport(document.querySelector(".report"));
const fold = (text) => text.toLowerCase().replace(/(\d) *[x×] *(?=\d)/g, "$1x");
const parts = JSON.parse(document.getElementById("parts").textContent).map(fold);
const [search, found, next] = ["search", "found", "next"].map((id) => document.getElementById(id));
let withHits = [];
let shown = 0;

function show(at) {
  next.hidden = withHits.length < 2;
  found.textContent = search.value.trim() ? "No such part" : "";
  if (!withHits.length) return;
  shown = at % withHits.length;
  found.textContent = `${shown + 1} of ${withHits.length} pattern${withHits.length > 1 ? "s" : ""}`;
  report.show(withHits[shown]);
}
search.addEventListener("input", () => {
  const wanted = fold(search.value.trim());
  withHits = report.light(parts.flatMap((text, at) => (wanted && text.includes(wanted) ? [at] : [])));
  show(0);
});
search.addEventListener("keydown", (event) => event.key === "Enter" && show(shown + 1));
next.addEventListener("click", () => show(shown + 1));
