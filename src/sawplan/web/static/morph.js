// Makes an element like a newer one, and leaves alone what the user is in the middle of: the focus, typing, open details.
// The inside of an element with `data-own` belongs to a script.

const isSameKind = (one, other) => one.nodeName === other.nodeName && one.id === other.id;

export const isTyped = (field) => field.matches?.("input:not([type=checkbox], [type=radio], [type=hidden], [type=file]), textarea") && field.value !== field.defaultValue;

function copyAttributes(old, fresh) {
  const isUsers = (name) => name === "open" && old.nodeName === "DETAILS";
  for (const { name } of [...old.attributes]) if (!fresh.hasAttribute(name) && !isUsers(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value && !isUsers(name)) old.setAttribute(name, value);
}

// A field that saves itself shows what is saved. One in a form keeps what was entered.
function morphField(old, fresh) {
  const isKept = old.matches("[data-post]") ? old === document.activeElement && isTyped(old) && !old.wasSent : true;
  const { value, checked } = old;
  const wasTyped = isTyped(old);
  copyAttributes(old, fresh);
  if (old.type === "checkbox" || old.type === "radio") old.checked = isKept ? checked : fresh.checked;
  else if (old.type !== "file" && !(isKept && wasTyped) && value !== fresh.value) old.value = fresh.value;
}

function morphChildren(old, fresh) {
  let next = old.firstChild;
  for (const child of [...fresh.childNodes]) {
    let twin = next;
    if (child.id) while (twin && !isSameKind(twin, child)) twin = twin.nextSibling;
    if (twin && isSameKind(twin, child)) {
      while (next !== twin) {
        next = next.nextSibling;
        next.previousSibling.remove();
      }
      next = twin.nextSibling;
      morph(twin, child);
    } else {
      old.insertBefore(child, next);
    }
  }
  while (next) {
    const gone = next;
    next = next.nextSibling;
    gone.remove();
  }
}

export function morph(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
  } else if (old.nodeName === "INPUT") {
    morphField(old, fresh);
  } else if (old.nodeName === "svg") {
    if (!old.isEqualNode(fresh)) old.replaceWith(fresh);
  } else {
    const chosen = fresh.nodeName === "SELECT" ? fresh.value : null;
    copyAttributes(old, fresh);
    if (!old.hasAttribute("data-own")) morphChildren(old, fresh);
    if (chosen !== null && old.value !== chosen) old.value = chosen;
  }
}
