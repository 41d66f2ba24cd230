// Messages at the foot of the screen. Users' text only ever goes into textContent.

const SHORTEST = 5000; // ms
const PER_LETTER = 60;
const MOST = 3;
const box = document.getElementById("notices");

export const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

// `kind` is "", "warning", "bad" or "busy". Only a plain one with nothing on offer goes by itself. Returns the notice.
export function notify(text, kind = "", offer = null) {
  for (const earlier of box.children) if (earlier.firstChild.textContent === text) earlier.remove();
  const notice = element("div", { className: `notice ${kind}`, role: kind === "bad" ? "alert" : "status" });
  notice.append(element("p", { textContent: text }));
  if (offer) {
    const button = element("button", { textContent: offer.title });
    Object.assign(button.dataset, { post: offer.post, fields: JSON.stringify(offer.fields) });
    notice.append(button);
  }
  notice.append(element("button", { textContent: "✕", ariaLabel: "Close", onclick: () => notice.remove() }));
  box.append(notice);
  while (box.children.length > MOST) box.firstChild.remove();
  if (!kind && !offer) setTimeout(() => notice.remove(), SHORTEST + PER_LETTER * text.length);
  return notice;
}

export function show({ notes = [], warnings = [], offer = null }) {
  if (notes.length) notify(notes.join("\n"), "", offer);
  if (warnings.length) notify(warnings.join("\n"), "warning");
}

// Once the user has gone on to something else. Warnings stay.
export function clearOld() {
  for (const notice of box.querySelectorAll(".notice:not(.warning, .busy)")) notice.remove();
}
