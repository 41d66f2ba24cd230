// The list's grid. Users' text only ever goes into textContent, values and titles.

import * as agGrid from "./ag-grid.js";
import { element } from "./notices.js";
import { complain, isWaiting, request, screen, send } from "./page.js";

const MODULES = ["ClientSideRowModel", "TextEditor", "CellStyle", "RowStyle", "ColumnApi", "RenderApi", "ScrollApi"]; // all would slow the start
const DRAWING = 300; // ms for the first rows of a long list, before the work on the others begins
const box = document.getElementById("grid");
const { address, at: which } = box.dataset;

let rows = [];
let isWhole = false;
let shownColumns = "";
let shownRows = null;
let isLoading = false;
let changes = 0;
let tabbedFrom = null; // the column in which a row that is typed with Tab began

const isTyping = (event) => event.target.closest("input:not([type=checkbox]), textarea, select");
const isLong = () => !isWhole || rows.length > 999;
const place = (row) => [row.worksheet, row.number];
const ownColumn = (row, at) => (row.places ? row.places[at] : at); // A row under another header is shown sorted.
const toggle = (row) => change("verdict", { worksheet: row.worksheet, row: row.number });
const canToggle = (row) => !box.dataset.fixed && ["part", "bad", "skipped"].includes(row.verdict);
const isIdle = (colId) => !grid.getEditingCells().some((cell) => cell.colId === colId);

function change(what, body) {
  changes += 1;
  shownRows = null; // even if it is refused, as the cell must then go back
  return send(`${address}/${what}?at=${which}`, body);
}

class RoleHeader {
  init({ at, title, role, roles, isDoubted }) {
    const choice = element("select", { ariaLabel: `What ${title} holds`, className: role ? "" : "unused" });
    for (const [value, text] of Object.entries({ [role]: role.replaceAll("_", " "), ...roles })) {
      choice.append(element("option", { value, textContent: text, selected: value === role }));
    }
    if (isDoubted) { // Choosing the same role without the question mark confirms it.
      choice.prepend(element("option", { textContent: `${choice.selectedOptions[0].textContent}?`, disabled: true }));
      choice.selectedIndex = 0;
    }
    choice.onchange = () => change("role", { column: at, role: choice.value });
    this.box = element("div", { className: "role" });
    this.box.append(choice, element("div", { textContent: title, title }));
  }
  getGui() {
    return this.box;
  }
}

function verdictCell({ data }) {
  const cell = element("div", { className: "verdict", title: data.reason || "" });
  if (data.reason) cell.append(element("span", { textContent: data.reason }));
  if (canToggle(data)) {
    const textContent = data.verdict === "skipped" ? "Take back" : "Leave out";
    cell.append(element("button", { textContent, tabIndex: -1, onclick: () => toggle(data) }));
  }
  return cell;
}

const ruler = Object.assign(element("canvas").getContext("2d"), { font: `14px ${getComputedStyle(box).fontFamily}` });

// So that its longest cell, and the role above it, can be read.
function widthOf(at, role) {
  const parts = rows.slice(0, 300).filter((row) => row.verdict === "part");
  const longest = parts.map((row) => row.cells[at] || "").reduce((one, other) => (other.length > one.length ? other : one), "");
  return Math.ceil(Math.min(220, Math.max(66, ruler.measureText(longest).width + 20, 0.92 * ruler.measureText(role).width + 26)));
}

function columnsOf({ columns, roles }, hasReasons) {
  const cells = columns.map((column, at) => ({
    colId: `${at}`,
    headerName: column.title,
    headerComponent: RoleHeader,
    headerComponentParams: { at, roles, ...column },
    suppressHeaderKeyboardEvent: ({ event }) => {
      if (event.key === "Enter") event.target.querySelector("select")?.focus();
      return event.target.tagName === "SELECT" && !["Tab", "ArrowLeft", "ArrowRight"].includes(event.key);
    },
    minWidth: widthOf(at, `${roles[column.role] ?? ""}${column.isDoubted ? "? " : ""}`),
    flex: column.role === "name" ? 2 : 1,
    editable: ({ data }) => !box.dataset.fixed && ownColumn(data, at) !== null,
    cellDataType: false,
    cellClassRules: { wrong: ({ data }) => data.bad?.includes(at), unused: () => !column.role },
    valueGetter: ({ data }) => data.cells[at] ?? "",
    valueSetter: ({ data, newValue }) => {
      data.cells[at] = newValue ?? "";
      change("cells", [[...place(data), ownColumn(data, at), data.cells[at]]]);
      return true;
    },
  }));
  const number = { colId: "number", field: "number", headerName: "Row", width: isLong() ? 70 : 50, pinned: "left" };
  const verdict = { colId: "verdict", headerName: "Read as", width: hasReasons ? 220 : 84, pinned: innerWidth > 700 ? "right" : null };
  const valueGetter = ({ data }) => `${data.verdict} ${data.reason}`;
  return [number, ...cells, { ...verdict, valueGetter, cellRenderer: verdictCell }];
}

function show(list) {
  const isFirst = !rows.length;
  ({ rows, is_whole: isWhole } = list);
  const hasReasons = rows.some((row) => row.reason);
  const columns = JSON.stringify([list.columns, hasReasons, isLong(), list.columns.map((_, at) => widthOf(at, ""))]);
  if (columns !== shownColumns && !grid.getEditingCells().length) {
    shownColumns = columns;
    grid.setGridOption("columnDefs", columnsOf(list, hasReasons));
    if (!isFirst) grid.refreshHeader();
  }
  grid.setGridOption("rowData", rows);
  if (!isFirst) grid.refreshCells({ force: true, columns: list.columns.map((_, at) => `${at}`).filter(isIdle) });
  else if (box.dataset.blank) grid.setFocusedCell(0, "0");
}

// Rows that were asked for before the latest edit arrived would undo it on the screen.
async function loadRows() {
  if (isLoading) return;
  isLoading = true;
  try {
    while (shownRows !== box.dataset.rows && !isWaiting()) {
      const [wanted, earlier] = [box.dataset.rows, changes];
      const list = await (await request(`${address}/rows?at=${which}`)).json();
      if (earlier !== changes) continue;
      show(list);
      shownRows = wanted;
    }
  } catch (error) {
    complain(error);
  }
  isLoading = false;
}

agGrid.ModuleRegistry.registerModules(MODULES.map((name) => agGrid[`${name}Module`]));
const grid = agGrid.createGrid(box.appendChild(element("div")), {
  getRowId: ({ data }) => JSON.stringify(place(data)),
  defaultColDef: { sortable: false, suppressMovable: true, resizable: false },
  headerHeight: 54,
  rowHeight: matchMedia("(pointer: coarse)").matches ? 36 : 29,
  animateRows: false,
  stopEditingWhenCellsLoseFocus: true,
  enterNavigatesVerticallyAfterEdit: true,
  rowClassRules: Object.fromEntries(
    ["bad", "skipped", "header"].map((verdict) => [`is-${verdict}`, ({ data }) => data.verdict === verdict]),
  ),
  tabToNextCell: ({ nextCellPosition: next, previousCellPosition: previous, backwards, editing }) => {
    if (!editing) return false; // so that Tab leaves the grid; the arrows move in it
    tabbedFrom ??= previous.column.getColId();
    if (next?.column.getColId() !== "verdict") return next ?? false;
    return backwards ? next : { ...next, rowIndex: next.rowIndex + 1, column: grid.getColumn("0") };
  },
  onCellClicked: () => (tabbedFrom = null),
  onCellKeyDown: ({ column, data, event }) => {
    if (column.getColId() === "verdict" && ["Enter", " "].includes(event.key) && canToggle(data)) toggle(data);
  },
});

function showBadRow() {
  const after = grid.getFocusedCell()?.rowIndex ?? -1;
  const bad = rows.flatMap((row, at) => (row.verdict === "bad" ? [at] : []));
  const at = bad.find((each) => each > after) ?? bad[0];
  if (at === undefined) return;
  const column = `${rows[at].bad[0] ?? 0}`;
  grid.ensureIndexVisible(at, "middle");
  grid.ensureColumnVisible(column);
  grid.setFocusedCell(at, column);
}

// As in a spreadsheet, Enter then goes to the start of the next row. At once, as the next key may be close behind.
function endRow(event) {
  if (event.key === "Escape" || (event.key.startsWith("Arrow") && !isTyping(event))) tabbedFrom = null;
  if (event.key !== "Enter" || tabbedFrom === null || !isTyping(event)) return;
  event.stopPropagation();
  const below = Math.min(grid.getFocusedCell().rowIndex + 1, rows.length - 1);
  grid.stopEditing();
  grid.ensureIndexVisible(below);
  grid.ensureColumnVisible(tabbedFrom);
  grid.setFocusedCell(below, tabbedFrom);
  tabbedFrom = null;
}
box.addEventListener("keydown", endRow, true);

addEventListener("click", ({ target }) => target.id === "show-bad" && showBadRow());

addEventListener("keydown", (event) => {
  const isElsewhere = isTyping(event) && !box.contains(event.target);
  if (!(event.ctrlKey || event.metaKey) || event.key !== "z" || isElsewhere) return;
  event.preventDefault();
  if (isTyping(event)) grid.stopEditing(true);
  else change("undo", {});
});

// From the cell in focus on. An empty list takes a block wherever the focus is.
addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain");
  const isBlock = /[\t\n]/.test(text.trim());
  const cell = box.contains(document.activeElement) && grid.getFocusedCell();
  if (cell ? isBlock || !isTyping(event) : isBlock && box.dataset.blank && !isTyping(event)) {
    event.preventDefault();
    grid.stopEditing(true);
    change("paste", [...place(rows[cell ? cell.rowIndex : 0]), Number(cell && cell.column.getColId()) || 0, text]);
  }
});

screen.isTyping = () => grid.getEditingCells().length > 0;
screen.onShown = loadRows;
const first = JSON.parse(box.dataset.first);
if (first) show(first);
if (isWhole) shownRows = box.dataset.rows;
setTimeout(loadRows, first ? DRAWING : 0);
