// The editor. A piece is taken in hand by a drag, a press or Enter, and the server says where it fits, or why not.

import { clearOld, element, notify } from "./notices.js";
import { refresh, screen, send } from "./page.js";

const DRAG = 6; // pixels, before a press becomes a drag
const REACH = 14; // pixels around a place, as some are too thin to hit
const EDGE = 50; // pixels from the end of the sheets' list, within which a drag scrolls it
const FEW_SHEETS = 12;
const SCROLL = 12; // pixels a frame
const LINGER = 180; // ms over a spot before its reason is asked for
const IDLE = "Drag a part, or press it. The places where it fits light up.";

let hand = null; // { piece: [sheet, place, isInTray], name, places, found, isSwapping, turn }
let drag = null;
let shownAs = ""; // the state of the plan on the screen. A piece in hand is known by its place in that

const byId = (id) => document.getElementById(id);
const benchSheet = () => Number(byId("bench").dataset.sheet);
const ask = (what, body, options) => send(`${byId("editor").dataset.address}/${what}`, body, options);
const say = (text) => (byId("holding").textContent = text);
const pieceOf = (own) => [benchSheet(), Number(own.dataset.place ?? own.dataset.part), "part" in own.dataset];
const isInHand = (own) => hand && `${pieceOf(own)}` === `${hand.piece}`;

function distance(box, x, y) {
  return Math.hypot(box.x + box.width / 2 - x, box.y + box.height / 2 - y);
}

function shapeOf(place, svg) {
  const sides = [svg.dataset.length, svg.dataset.height];
  const shape = document.createElementNS(svg.namespaceURI, "rect");
  ["x", "y", "width", "height"].forEach((name, at) => shape.setAttribute(name, place.box[at] * sides[at % 2]));
  shape.classList.add("place");
  shape.place = place;
  return svg.appendChild(shape);
}

// Among many sheets, copies of those with room are shown over the list, as they may lie far down it.
function cardFor(sheet) {
  const [card, copies] = [byId(`card-${sheet}`), byId("with-room")];
  if (byId("cards").childElementCount <= FEW_SHEETS) return card;
  const copy = copies.querySelector(`[data-sheet="${sheet}"]`) ?? copies.appendChild(card.cloneNode(true));
  copy.removeAttribute("id");
  return copy;
}

// Draws what is in hand, and its places.
function light() {
  const editor = byId("editor");
  if (!editor) return;
  byId("with-room").replaceChildren();
  for (const old of editor.querySelectorAll(".place")) old.remove();
  for (const old of editor.querySelectorAll(".in-hand, .has-room")) old.classList.remove("in-hand", "has-room");
  const [earlier, current] = [editor.querySelector("#cards [aria-current]"), byId(`card-${benchSheet()}`)?.firstElementChild];
  if (earlier !== current) {
    earlier?.removeAttribute("aria-current");
    current?.setAttribute("aria-current", "true");
  }
  byId("holding").classList.toggle("lit", Boolean(hand?.places));
  for (const button of byId("hand-tools").children) button.disabled = !hand || (hand.piece[2] && button.dataset.do !== "cancel");
  for (const own of editor.querySelectorAll("#bench [data-place], .chip")) if (isInHand(own)) own.classList.add("in-hand");
  for (const place of hand?.isSwapping ? [] : (hand?.places ?? [])) {
    const card = cardFor(place.sheet);
    card.classList.add("has-room");
    shapeOf(place, card.querySelector("svg"));
    if (place.sheet !== benchSheet()) continue;
    const label = `Put it here${place.isTurned ? ", turned" : ""}, on sheet ${place.sheet}`;
    const shape = shapeOf(place, byId("bench").querySelector("svg"));
    for (const [name, value] of Object.entries({ role: "button", tabindex: 0, "aria-label": label })) shape.setAttribute(name, value);
  }
}

function letGo(text = IDLE) {
  hand = null;
  say(text);
  light();
}

// In a large job they come in several goes. Gives whether there are more.
async function findPlaces(taken) {
  const answer = await ask("places", { hand: taken.piece, skip: taken.skip });
  if (hand !== taken) return false;
  if (!answer) return letGo();
  Object.assign(taken, { places: [...(taken.places ?? []), ...answer.places], skip: answer.skip });
  const [count, sheets] = [taken.places.length, new Set(taken.places.map((place) => place.sheet)).size];
  const where = `${count} place${count > 1 ? "s" : ""} on ${sheets} sheet${sheets > 1 ? "s" : ""}`;
  if (!taken.skip && !taken.isSwapping) say(`${taken.name}: ${count ? where : "no other place has room for it"}.`);
  light();
  return taken.skip > 0;
}

function takeUp(own) {
  const taken = (hand = { piece: pieceOf(own), name: own.getAttribute("aria-label"), turn: -1, skip: 0 });
  clearOld();
  say(hand.name);
  light();
  taken.found = (async () => {
    while (await findPlaces(taken)) await new Promise(requestAnimationFrame);
  })();
}

async function showSheet(sheet) {
  if (sheet === benchSheet()) return;
  history.pushState(null, "", `?sheet=${sheet}`);
  await ask("sheet", { sheet });
}

async function act(gesture) {
  const answer = await ask("do", { hand: hand.piece, ...gesture });
  if (!answer) return letGo();
  const own = gesture.action === "tray" ? ".chip:last-of-type" : `#bench [data-place="${answer.focus}"]`;
  document.querySelector(own)?.focus({ preventScroll: true });
}

const moveTo = (place) => act({ action: "move", sheet: place.sheet, rect: place.rect });

// What lies under the pointer: the tray, a place, another part, or a sheet with no place there.
function targetAt(x, y, canSwap) {
  const under = document.elementFromPoint(x, y);
  if (under?.closest("#tray")) return hand.piece[2] ? null : { action: "tray" };
  const holder = under?.closest("#bench, .cards li");
  if (!holder?.querySelector("svg")) return null;
  const [sheet, isBench] = [Number(holder.dataset.sheet), holder.id === "bench"];
  const isNear = ({ left, right, top, bottom }) => x > left - REACH && x < right + REACH && y > top - REACH && y < bottom + REACH;
  const shapes = [...holder.querySelectorAll(".place")].filter((own) => !isBench || isNear(own.getBoundingClientRect()));
  const part = isBench && document.elementsFromPoint(x, y).map((own) => own.closest("[data-place]")).find(Boolean);
  if (part && (canSwap || !shapes.length)) shapes.push(part);
  const [best] = shapes.sort((one, other) => distance(one.getBoundingClientRect(), x, y) - distance(other.getBoundingClientRect(), x, y));
  if (best?.place) return { shape: best, place: best.place };
  if (best) return isInHand(best) ? null : { shape: best, action: "swap", sheet, other: Number(best.dataset.place) };
  const box = holder.querySelector(".as-sheet").getBoundingClientRect();
  const point = [(x - box.x) / box.width, (y - box.y) / box.height];
  return isBench && point.some((share) => share < 0 || share > 1) ? null : { sheet, point: isBench ? point : null, shape: under };
}

async function whyNot({ action, sheet, other, point }) {
  return (await ask("why", { hand: hand.piece, action, sheet, place: other, point }, { isQuiet: true }))?.why;
}

async function dropOn(target) {
  if (target.place) return moveTo(target.place);
  if (target.action) return act({ action: target.action, sheet: target.sheet, place: target.other });
  const why = await whyNot(target);
  if (why) notify(why, "bad");
}

function aim(x, y) {
  const mine = drag;
  const target = targetAt(x, y, true);
  drag.hasMoved = false;
  const key = target?.shape ?? target?.action;
  if (key === drag.key) return;
  drag.key = key;
  document.querySelector(".aimed")?.classList.remove("aimed");
  (target?.action === "tray" ? byId("tray") : target?.place || target?.action ? target.shape : null)?.classList.add("aimed");
  const hint = drag.ghost.lastChild;
  Object.assign(hint, { className: "", textContent: target?.place?.isTurned ? "turned" : "" });
  clearTimeout(drag.timer);
  if (!target?.sheet) return;
  drag.timer = setTimeout(async () => {
    const why = await whyNot(target);
    if (drag === mine && drag.key === key) Object.assign(hint, { className: why ? "no" : "", textContent: why || "swap" });
  }, LINGER);
}

function scrollSheets() {
  if (!drag?.ghost) return;
  // On a narrow screen they lie below, and the whole page scrolls.
  const [list, top, bottom] = drag.beside && drag.x > drag.beside.left ? [byId(byId("with-room").firstChild ? "with-room" : "cards"), drag.beside.top, drag.beside.bottom] : [window, 0, innerHeight];
  const speed = drag.y > bottom - EDGE ? SCROLL : drag.y < top + EDGE ? -SCROLL : 0;
  if (speed) list.scrollBy(0, speed);
  if (hand?.places && (speed || drag.hasMoved)) aim(drag.x, drag.y);
  requestAnimationFrame(scrollSheets);
}

function endDrag() {
  clearTimeout(drag.timer);
  drag.ghost?.remove();
  document.querySelector(".aimed")?.classList.remove("aimed");
  drag = null;
}

function pressPart(own) {
  if (hand?.isSwapping && !isInHand(own) && !pieceOf(own)[2]) return act({ action: "swap", sheet: benchSheet(), place: pieceOf(own)[1] });
  return isInHand(own) ? letGo() : takeUp(own);
}

addEventListener("pointerdown", (event) => {
  const own = document.elementsFromPoint(event.clientX, event.clientY).map((each) => each.closest("#bench [data-place], .chip")).find(Boolean);
  if (own && !event.target.closest("dialog, #notices") && event.isPrimary && !event.button) drag = { own, x: event.clientX, y: event.clientY };
});

addEventListener("pointermove", (event) => {
  if (!drag || !event.isPrimary) return;
  if (!drag.ghost) {
    if (Math.hypot(event.clientX - drag.x, event.clientY - drag.y) < DRAG) return;
    drag.beside = getComputedStyle(byId("cards")).overflowY === "auto" && byId("cards").getBoundingClientRect();
    drag.ghost = document.body.appendChild(element("div", { className: "ghost", ariaHidden: "true" }));
    drag.ghost.append(element("b", { textContent: drag.own.getAttribute("aria-label") }), element("span"));
    if (!isInHand(drag.own) || hand.isSwapping) takeUp(drag.own);
    requestAnimationFrame(scrollSheets);
  }
  if (!hand) return endDrag();
  Object.assign(drag, { x: event.clientX, y: event.clientY, hasMoved: true });
  drag.ghost.style.translate = `${Math.min(drag.x, innerWidth - 280)}px ${drag.y}px`;
});

let wasDrag = false;
addEventListener("pointerup", async (event) => {
  wasDrag = Boolean(drag?.ghost);
  if (!drag) return;
  endDrag();
  if (!wasDrag || !hand) return;
  if (!hand.places || !targetAt(event.clientX, event.clientY, true)?.place) await hand.found;
  const target = hand && targetAt(event.clientX, event.clientY, true);
  if (target) await dropOn(target);
  if (hand) letGo();
});
addEventListener("pointercancel", () => drag && (endDrag(), letGo()));

function use(tool) {
  if (!hand || tool === "cancel") return letGo();
  if (hand.piece[2]) return;
  if (tool !== "swap") return act({ action: tool });
  hand.isSwapping = true;
  say(`Press the part to swap with ${hand.name}, on this sheet or another.`);
  light();
}

document.addEventListener("click", async (event) => {
  const { target, clientX: x, clientY: y } = event;
  const card = target.closest(".cards li");
  if (card && !event.ctrlKey && !event.metaKey) event.preventDefault();
  if (wasDrag && event.detail) return;
  const own = target.closest("#bench [data-place], .chip");
  if (target.dataset.do) return use(target.dataset.do);
  if (card) return event.defaultPrevented && showSheet(Number(card.dataset.sheet));
  if (own) return pressPart(own);
  if (!hand || hand.isSwapping || target.closest("button")) return;
  await hand.found;
  const under = hand && (event.detail ? targetAt(x, y, false) : target.place && { place: target.place });
  if (under) dropOn(under);
});

async function nextPlace(step) {
  const taken = hand;
  await taken.found;
  if (hand !== taken || !taken.places.length) return;
  const count = taken.places.length;
  taken.turn = taken.turn < 0 && step < 0 ? count - 1 : (taken.turn + step + count) % count;
  const place = taken.places[taken.turn];
  await showSheet(place.sheet);
  [...byId("bench").querySelectorAll(".place")].find((own) => own.place === place)?.focus({ preventScroll: true });
  if (hand === taken) say(`${taken.name}: place ${taken.turn + 1} of ${count}. Enter puts it there.`);
}

addEventListener("keydown", (event) => {
  const { target } = event;
  const key = event.key.toLowerCase();
  if (!byId("editor") || byId("dialog").open || target.closest("input, select") || event.altKey) return;
  const tool = { t: "turn", s: "swap", delete: "tray", backspace: "tray", escape: "cancel" }[key];
  const step = { arrowright: 1, arrowdown: 1, arrowleft: -1, arrowup: -1 }[key];
  const part = target.closest("#bench [data-place]");
  if (event.ctrlKey || event.metaKey) {
    if (key !== "z") return;
    byId("undo").click();
  } else if (["enter", " "].includes(key) && (part || target.place)) {
    part ? pressPart(part) : moveTo(target.place);
  } else if (tool) {
    if (drag) endDrag();
    if (!hand && part && tool !== "cancel") takeUp(part);
    use(tool);
  } else if (step && hand && !hand.isSwapping) {
    nextPlace(step);
  } else if (step && part) {
    const parts = [...byId("bench").querySelectorAll("[data-place]")];
    parts.at((parts.indexOf(part) + step) % parts.length).focus();
  } else if (key === "l") {
    byId("lock")?.click();
  } else {
    return;
  }
  event.preventDefault();
});

addEventListener("popstate", () => (byId("editor") && letGo(), refresh()));

screen.isHeld = () => Boolean(drag);
screen.onShown = (answer) => {
  if (!byId("editor")) return;
  if (answer?.sheet) history.replaceState(null, "", `?sheet=${answer.sheet}`);
  const { seen } = byId("page").dataset;
  const isOvertaken = !answer && hand && seen !== shownAs;
  shownAs = answer?.seen ?? (answer ? shownAs : seen);
  if (answer?.said || isOvertaken) letGo(answer?.said);
  else light();
};
screen.onShown();
if (byId("editor") && getComputedStyle(byId("cards")).overflowY === "auto") byId(`card-${benchSheet()}`).scrollIntoView({ block: "nearest" });
