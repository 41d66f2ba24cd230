
"use strict";
const patterns = [...document.querySelectorAll(".pattern")];
const fold = (text) => text.toLowerCase().replace(/(\d) *[x×] *(?=\d)/g, "$1x");
const parts = JSON.parse(document.getElementById("parts").textContent).map(fold);
const [search, found, next] = ["search", "found", "next"].map((id) => document.getElementById(id));
let hits = new Set();
let withHits = [];
let shown = 0;

function highlight(root) {
  for (const each of root.querySelectorAll("[data-part]")) each.classList.toggle("hit", hits.has(each.dataset.part));
}

// Later patterns wait in <noscript>, which a browser with scripts keeps as plain text.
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
addEventListener("beforeprint", () => patterns.forEach(wake));

function show(at) {
  next.hidden = withHits.length < 2;
  found.textContent = search.value.trim() ? "No such part" : "";
  if (!withHits.length) return;
  shown = at % withHits.length;
  found.textContent = `${shown + 1} of ${withHits.length} pattern${withHits.length > 1 ? "s" : ""}`;
  wake(withHits[shown]);
  withHits[shown].scrollIntoView();
}
search.addEventListener("input", () => {
  const wanted = fold(search.value.trim());
  hits = new Set(parts.flatMap((text, at) => (wanted && text.includes(wanted) ? [String(at)] : [])));
  withHits = patterns.filter((pattern) => pattern.dataset.parts.split(" ").some((at) => hits.has(at)));
  highlight(document);
  show(0);
});
search.addEventListener("keydown", (event) => event.key === "Enter" && show(shown + 1));
next.addEventListener("click", () => show(shown + 1));

document.addEventListener("click", ({ target }) => {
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
});
