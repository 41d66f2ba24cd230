// What every screen does. The server makes the HTML, and attributes say what an element does:
//   data-post      a button, a form or a field sends this there; a button's values are in data-fields
//   data-ask       fetches a question, and shows it as a dialog
//   data-upload    a file field sends its file there
//   data-several   a file field sends all its files there, if it has several or no data-upload
//   data-download  a link whose file takes a while, or may be refused
//   data-find      a field whose text goes into the address
//   data-against   typing sets these other fields of its form, which so keep what was shown at that moment
//   data-go        a choice whose value completes this address
//   data-later     is filled from there once it scrolls into view
//   data-key       this key presses it
//   data-print     prints only the element with this id
//   data-keep      a form whose typed fields come back after a visit to another screen, until it is sent
// No connection stays open. A tab asks for the server's pulse, and fetches its screen again when that has changed.

import { isResting, whenRestChanges } from "./double_click.js";
import { isTyped, morph } from "./morph.js";
import { clearOld, element, notify, show } from "./notices.js";

const PULSE = 700; // ms
const NOT_RUNNING = "sawplan does not answer. See that it is still running and that you are on its network, then try again.";
const root = document.getElementById("page");
const dialog = document.getElementById("dialog");
const { base, largest } = root.dataset;

let { seen, pulse } = root.dataset;
let queue = Promise.resolve();
let waiting = 0; // changes that are not answered yet
let asked = 0; // counts changes and fetches of the screen, so that an answer that was overtaken is dropped
let pressed = 0;
let failures = 0;
let isLeaving = false;

// A screen's own script may set these.
export const screen = { isTyping: () => false, isHeld: () => false, onShown: () => {} };
export const isWaiting = () => waiting > 0;
const showBusy = () => (document.body.ariaBusy = String(waiting + pressed > 0 || isLeaving || isResting()));
whenRestChanges(showBusy);

export async function request(address, options = {}) {
  let response;
  try {
    response = await fetch(address, options);
  } catch {
    throw new Error(NOT_RUNNING);
  }
  if (!response.ok) throw new Error(await response.text());
  return response;
}

export function complain({ message }) {
  const place = dialog.open && dialog.querySelector("[role=alert]");
  if (place) Object.assign(place, { textContent: message, hidden: false });
  else notify(message, "bad");
}

const later = new IntersectionObserver(
  (entries) => entries.filter((entry) => entry.isIntersecting).forEach(({ target }) => fill(target)),
  { rootMargin: "600px" },
);

async function fill(box) {
  const address = box.dataset.later;
  if (box.filledFrom === address) return;
  box.filledFrom = address;
  try {
    const html = await (await request(address)).text();
    if (box.filledFrom === address) box.innerHTML = html;
  } catch (error) {
    box.filledFrom = null;
    complain(error);
  }
}

function shown() {
  later.disconnect();
  for (const box of root.querySelectorAll("[data-later]")) later.observe(box);
  screen.onShown();
}

export async function refresh() {
  const turn = ++asked;
  const response = await fetch(location.href, { headers: { Accept: "text/html" } }).catch(() => null);
  const html = await response?.text().catch(() => null);
  if (!html || turn !== asked || waiting || isLeaving || screen.isHeld()) return;
  const page = new DOMParser().parseFromString(html, "text/html");
  const fresh = page.getElementById("page");
  if (!fresh) return location.reload(); // the key was withdrawn
  // What is being typed was begun on what was seen before, and must not pass for a change to this.
  const active = document.activeElement;
  const isBehind = screen.isTyping() || (active.matches("[data-post]") && isTyped(active) && !active.wasSent);
  if (!isBehind) ({ seen, pulse } = fresh.dataset);
  document.title = page.title;
  morph(root, fresh);
  shown();
}

function showParts(html) {
  const { content } = element("template", { innerHTML: html });
  for (const part of [...content.children]) {
    const old = document.getElementById(part.id);
    if (old) morph(old, part);
  }
}

function go(address, answer) {
  isLeaving = true;
  sessionStorage.setItem("arrival", JSON.stringify({ ...answer, go: null, seen: null }));
  location.assign(address);
}

// Returns whether the screen must be fetched again.
function take(answer, isChange) {
  seen = answer.seen ?? seen;
  pulse = answer.pulse ?? pulse;
  if (answer.dialog) {
    dialog.innerHTML = answer.dialog;
    dialog.close();
    dialog.showModal();
    return isChange; // the answer to the question before may have been saved
  }
  if (answer.parts !== undefined) {
    showParts(answer.parts);
    return false;
  }
  dialog.close();
  if (answer.go && new URL(answer.go, location.href).href !== location.href) {
    go(answer.go, answer);
    return false;
  }
  if (answer.instead) history.replaceState(null, "", answer.instead);
  show(answer);
  return true;
}

// Changes are sent one after the other, so that they arrive in the order made. Gives the answer, or null if refused.
// A press is dropped if a change before it was refused, as it was meant for what that would have led to.
export function send(address, body, { method = "POST", asSeen = "", isPress = false, isQuiet = false } = {}) {
  const earlier = failures;
  const data = body === undefined || body instanceof Blob ? body : JSON.stringify(body);
  waiting += 1;
  asked += 1;
  showBusy();
  const answered = queue.then(async () => {
    let answer = null;
    let isStale = true;
    try {
      if (!isPress || failures === earlier) {
        answer = await (await request(address, { method, body: data, headers: { "Sawplan-Seen": asSeen || seen } })).json();
        isStale = take(answer, method === "POST");
      }
    } catch (error) {
      failures += 1;
      if (!isQuiet) complain(error);
    }
    waiting -= 1;
    if (isStale) pulse = "";
    if (!waiting && !pulse && !isLeaving) await refresh();
    if (answer?.parts) screen.onShown(answer);
    showBusy();
    return answer;
  });
  queue = answered.catch(reportError); // a fault in showing one answer must not hold up all later changes
  return answered;
}

// The grid reports the cell that was being typed in a moment after the press that ended the typing.
const typingEnded = () => new Promise((resolve) => setTimeout(resolve, document.getElementById("grid") ? 30 : 0));

async function press(button, address, body, options = {}) {
  if (button.isPressed) return; // Its answer has not come yet.
  button.isPressed = true;
  pressed += 1;
  showBusy();
  const slow = setTimeout(() => button.classList.add("working"), 300);
  const asSeen = button.closest("form[data-seen]")?.dataset.seen;
  await typingEnded();
  if (!options.method && !waiting) clearOld();
  const answer = await send(address, body, { asSeen, isPress: true, ...options });
  const kept = button.closest("form[data-keep]");
  if (answer && kept) sessionStorage.removeItem(`typed ${kept.id}`);
  clearTimeout(slow);
  button.classList.remove("working");
  button.isPressed = false;
  pressed -= 1;
  showBusy();
}

async function upload(file, address) {
  if (file.size > largest) return complain({ message: `${file.name} is larger than the limit of ${largest >> 20} MB.` });
  await send(`${address}?${new URLSearchParams({ name: file.name })}`, file);
}

function inBase64(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "");
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(file);
  });
}

async function uploadSeveral(files, address) {
  const most = (largest * 3) / 4; // base64 takes a third more
  if (files.reduce((size, file) => size + file.size, 0) > most) {
    return complain({ message: `Together these files are larger than the limit of ${most >> 20} MB.` });
  }
  await send(address, await Promise.all(files.map(async (file) => [file.name, await inBase64(file)])));
}

async function download(link) {
  await queue;
  const notice = notify(`Making ${link.textContent.replace("Save ", "")}`, "busy");
  try {
    const response = await request(link.href);
    const href = URL.createObjectURL(await response.blob());
    element("a", { href, download: decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]) }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
    const warning = decodeURIComponent(response.headers.get("Sawplan-Warning"));
    if (warning) notify(warning, "warning");
  } catch (error) {
    complain(error);
  }
  notice.remove();
}

function printOnly(part) {
  const copy = element("div", { id: "printed" });
  copy.append(part.cloneNode(true), element("p", { textContent: new Date().toLocaleDateString() }));
  document.getElementById("printed")?.remove();
  document.body.append(copy);
  addEventListener("afterprint", () => copy.remove(), { once: true });
  print();
}

// A typed field is kept with the fields that it is `data-against`, so that a count is of what was shown when it was typed.
function keepTyped(form) {
  const typed = [...form.elements].filter(isTyped);
  const names = typed.flatMap((field) => [field.name, ...Object.keys(JSON.parse(field.dataset.against ?? "{}"))]);
  sessionStorage.setItem(`typed ${form.id}`, JSON.stringify(names.map((name) => [name, form.elements[name].value])));
}

function restoreTyped(form) {
  for (const [name, value] of JSON.parse(sessionStorage.getItem(`typed ${form.id}`) ?? "[]")) {
    if (form.elements[name]) form.elements[name].value = value;
  }
}

addEventListener("click", async (event) => {
  const target = event.target.closest("button[data-post], [data-ask], [data-close], [data-print], a[href]");
  if (!target || event.defaultPrevented) return;
  const { post, fields, ask } = target.dataset;
  if (post) return press(target, post, JSON.parse(fields ?? "{}"));
  if (ask) return press(target, ask, undefined, { method: "GET" });
  if (target.matches("[data-close]")) return dialog.close();
  if (target.matches("[data-print]")) return printOnly(document.getElementById(target.dataset.print));
  if (event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  if (target.matches("[data-download]")) return download(target);
  const earlier = failures;
  await typingEnded();
  await queue; // what was typed last is saved before the screen goes
  if (failures === earlier) location.assign(target.href);
});

addEventListener("submit", (event) => {
  event.preventDefault();
  const fields = Object.fromEntries(new FormData(event.target, event.submitter));
  press(event.submitter ?? event.target, event.target.dataset.post, fields);
});

addEventListener("change", ({ target }) => {
  const { post, upload: address, several, go: start } = target.dataset;
  if ((address || several) && target.files.length) {
    if (address && target.files.length === 1) upload(target.files[0], address);
    else uploadSeveral([...target.files], several);
    target.value = ""; // so that the same file can be chosen again
  } else if (start) {
    location.assign(start + target.value);
  } else if (post) {
    target.wasSent = true;
    if (!waiting) clearOld();
    send(post, { name: target.name, value: target.type === "checkbox" && !target.checked ? "" : target.value });
  }
});

let findTimer;
addEventListener("input", ({ target }) => {
  target.wasSent = false;
  for (const [name, value] of Object.entries(JSON.parse(target.dataset.against ?? "{}"))) target.form.elements[name].value = value;
  if (target.form?.matches("[data-keep]")) keepTyped(target.form);
  if (!target.matches("[data-find]")) return;
  history.replaceState(null, "", target.value ? `?${new URLSearchParams({ find: target.value })}` : location.pathname);
  clearTimeout(findTimer);
  findTimer = setTimeout(refresh, 120);
});

addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (dialog.open || event.altKey || event.ctrlKey || event.metaKey || target.closest("input, textarea, select")) return;
  const meant = target.matches("g[data-ask]") && ["Enter", " "].includes(key) ? target : root.querySelector(`[data-key="${CSS.escape(key)}"]`);
  if (!meant || event.repeat) return;
  event.preventDefault();
  const click = new MouseEvent("click", { bubbles: true, cancelable: true });
  meant.dispatchEvent(Object.assign(click, { isShortcut: true }));
});

addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  const files = [...event.dataTransfer.files];
  if (!files.length) return;
  event.preventDefault();
  const address = document.querySelector("dialog[open] [data-upload], [data-upload$='/count']")?.dataset.upload ?? root.dataset.drop;
  const toThisList = files.every((file) => /\.dxf$/i.test(file.name)) && document.querySelector("#add-drawings input");
  if (toThisList) uploadSeveral(files, toThisList.dataset.several);
  else if (files.length > 1 && address === "/new/file") uploadSeveral(files, "/new/files");
  else if (files.length > 1) complain({ message: "Drop one file at a time." });
  else if (address) upload(files[0], address);
  else if (!base) complain({ message: "Press “Receive a delivery” or open the Stock-take first, and drop the file there." });
});

let offline = null;
async function feelPulse() {
  if (document.hidden || waiting || isLeaving) return;
  const turn = asked;
  try {
    const now = await (await request(`${base}/pulse?job=${root.dataset.job}`)).json();
    offline?.remove();
    offline = null;
    const status = document.getElementById("status");
    if (status && now.status) {
      if (status.textContent !== now.status) status.textContent = now.status;
      document.getElementById("done").value = now.done;
    }
    if (turn === asked && now.pulse !== pulse && !screen.isHeld()) await refresh();
  } catch ({ message }) {
    if (!isLeaving && !offline?.isConnected) offline = notify(message, "warning");
  }
}

async function follow() {
  await feelPulse();
  setTimeout(follow, document.getElementById("status") ? PULSE / 2 : PULSE);
}

function arrive() {
  isLeaving = false;
  showBusy();
  const arrival = JSON.parse(sessionStorage.getItem("arrival") ?? "{}");
  sessionStorage.removeItem("arrival");
  show(arrival);
  if (arrival.next) send(arrival.next, {});
}

addEventListener("pageshow", (event) => event.persisted && (arrive(), refresh()));
document.addEventListener("visibilitychange", feelPulse);
arrive();
shown();
root.querySelectorAll("form[data-keep]").forEach(restoreTyped);
setTimeout(follow, PULSE / 2);
