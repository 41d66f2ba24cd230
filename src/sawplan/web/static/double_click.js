// A double click or a double tap acts once. After the first click the screen may have changed, so the second would
// press whatever has come under the pointer: the next job's Delete, Resume after Hold, or Stop after Plan.
// So a click is dropped, before any other script sees it, if it comes soon after a press and in the same place.
// A button's data-rest says how soon that is in ms, where it differs from the usual. Shortcut keys are left alone.

const SOON = 500; // ms, which is what Windows and macOS take for a double click
const NEAR = { mouse: 12, touch: 48 }; // px. A finger comes down less exactly.
const CONTROLS = "button, a[href], label, summary, input:is([type=checkbox], [type=radio], [type=file]), [data-ask], [data-place], .chip";

// The last press is kept for the tab, as it may have led to another screen.
let last = JSON.parse(sessionStorage.getItem("last press")) ?? { time: 0, rest: 0 };
let lastControl = null;
let onRestChange = () => {};

const timeOf = (event) => performance.timeOrigin + event.timeStamp;
const restLeft = () => Math.min(last.rest, last.time + last.rest - performance.timeOrigin - performance.now());
let timer = restLeft() > 0 ? setTimeout(endRest, restLeft()) : null;

export const isResting = () => timer !== null;
export const whenRestChanges = (callback) => (onRestChange = callback);

function endRest() {
  timer = null;
  onRestChange();
}

function isSecondClick(event, control) {
  const since = timeOf(event) - last.time;
  if (!event.detail) return control !== null && control === lastControl && since < last.rest; // Enter has no place.
  const distance = Math.hypot(event.clientX - last.x, event.clientY - last.y);
  // The system's own count covers a user who has set a slower double click.
  const isSoon = Math.abs(since) < last.rest || (event.detail === 2 && lastControl !== null);
  return isSoon && distance <= (NEAR[event.pointerType] ?? NEAR.mouse);
}

let fieldOfLabel = null;
function onClick(event) {
  const control = event.target.closest(CONTROLS);
  const isPassedOn = event.target === fieldOfLabel; // A label passes its click on to its field, as a second event.
  fieldOfLabel = null;
  if (isPassedOn || event.isShortcut) return;
  if (isSecondClick(event, control)) {
    event.preventDefault();
    event.stopImmediatePropagation();
    return;
  }
  lastControl = control;
  if (!control) return;
  fieldOfLabel = control.control ?? null;
  setTimeout(() => (fieldOfLabel = null));
  last = { time: timeOf(event), x: event.clientX, y: event.clientY, rest: Number(control.dataset.rest ?? SOON) };
  sessionStorage.setItem("last press", JSON.stringify(last));
  clearTimeout(timer);
  timer = setTimeout(endRest, last.rest);
  onRestChange();
}

addEventListener("click", onClick, { capture: true });
