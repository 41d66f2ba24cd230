"use strict";
// The list's grid. Users' text only ever goes into textContent, values and titles.
{
  let grid = null;
  let rows = [];
  let shownColumns = "";
  let isLoading = false;
  let isOutdated = false;
  let wantsFocus = false;

  const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const isTyping = (event) => event.target.closest("input:not([type=checkbox]), textarea, select");
  const place = (row) => [row.worksheet, row.number];
  const toggle = (row) => sawplan.send("list/verdict", { worksheet: row.worksheet, number: row.number });
  const canToggle = (row) => ["part", "bad", "skipped"].includes(row.verdict);
  sawplan.rowId = ({ data }) => JSON.stringify(place(data));

  class RoleHeader {
    init({ at, title, role, roles }) {
      const choice = element("select", { ariaLabel: `What ${title} holds`, className: role ? "" : "unused" });
      for (const [value, text] of Object.entries({ [role]: role.replaceAll("_", " "), ...roles })) {
        choice.append(element("option", { value, textContent: text, selected: value === role }));
      }
      choice.onchange = () => sawplan.send("list/role", { column: at, role: choice.value });
      this.box = element("div", { className: "role" });
      this.box.append(choice, element("div", { textContent: title, title }));
    }
    getGui() {
      return this.box;
    }
  }

  function verdictCell({ data }) {
    const box = element("div", { className: "verdict", title: data.reason || "" });
    if (data.reason) box.append(element("span", { textContent: data.reason }));
    if (canToggle(data)) {
      const textContent = data.verdict === "skipped" ? "Take back" : "Leave out";
      box.append(element("button", { textContent, tabIndex: -1, onclick: () => toggle(data) }));
    }
    return box;
  }

  function widthOf(at) {
    const parts = rows.slice(0, 300).filter((row) => row.verdict === "part");
    const longest = Math.max(0, ...parts.map((row) => (row.cells[at] || "").length));
    return Math.min(220, Math.max(84, 7 * longest + 20));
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
      minWidth: widthOf(at),
      flex: column.role === "name" ? 2 : 1,
      editable: true,
      cellDataType: false,
      cellClassRules: { wrong: ({ data }) => data.bad?.includes(at), unused: () => !column.role },
      valueGetter: ({ data }) => data.cells[at] ?? "",
      valueSetter: ({ data, newValue }) => {
        data.cells[at] = newValue ?? "";
        sawplan.send("list/cells", {}, JSON.stringify([[...place(data), at, data.cells[at]]]));
        return true;
      },
    }));
    const number = { colId: "number", field: "number", headerName: "Row", width: rows.length > 999 ? 76 : 54, pinned: "left" };
    const verdict = { colId: "verdict", headerName: "", width: hasReasons ? 220 : 92, pinned: "right" };
    const valueGetter = ({ data }) => `${data.verdict} ${data.reason}`;
    return [number, ...cells, { ...verdict, valueGetter, cellRenderer: verdictCell }];
  }

  function show(list) {
    rows = list.rows;
    const hasReasons = rows.some((row) => row.reason);
    const columns = JSON.stringify([list.columns, hasReasons, rows.length > 999, list.columns.map((_, at) => widthOf(at))]);
    if (columns !== shownColumns && !grid.getEditingCells().length) {
      shownColumns = columns;
      grid.setGridOption("columnDefs", columnsOf(list, hasReasons));
      grid.refreshHeader();
    }
    grid.setGridOption("rowData", rows);
    grid.refreshCells({ force: true, columns: list.columns.map((_, at) => `${at}`).filter(isIdle) });
    if (wantsFocus) grid.setFocusedCell(0, "0");
    wantsFocus = false;
  }

  const isIdle = (colId) => !grid.getEditingCells().some((cell) => cell.colId === colId);

  // Rows that were asked for before the latest edit arrived would undo it on the screen.
  sawplan.loadRows = async () => {
    isOutdated = true;
    if (!grid || isLoading) return;
    isLoading = true;
    while (isOutdated && !sawplan.pending) {
      isOutdated = false;
      const list = await (await sawplan.request("/list"))?.json();
      if (list && !isOutdated && !sawplan.pending) show(list);
    }
    isLoading = false;
  };

  sawplan.startGrid = (api) => {
    grid = api;
    api.updateGridOptions({
      defaultColDef: { sortable: false, suppressMovable: true, resizable: false },
      headerHeight: 62,
      rowHeight: 34,
      animateRows: false,
      loading: false,
      stopEditingWhenCellsLoseFocus: true,
      enterNavigatesVerticallyAfterEdit: true,
      rowClassRules: Object.fromEntries(
        ["bad", "skipped", "header"].map((verdict) => [`is-${verdict}`, ({ data }) => data.verdict === verdict]),
      ),
      rowSelection: { mode: "singleRow", checkboxes: false },
      tabToNextCell: ({ nextCellPosition: next, backwards, editing }) => {
        if (!editing || next?.column.getColId() !== "verdict") return next ?? false;
        return backwards ? next : { ...next, rowIndex: next.rowIndex + 1, column: api.getColumn("0") };
      },
      onCellFocused: ({ rowIndex }) => {
        const node = rowIndex === null ? null : api.getDisplayedRowAtIndex(rowIndex);
        if (!node || node.isSelected()) return;
        node.setSelected(true);
        sawplan.lightPart(node.data.part);
      },
      onCellKeyDown: ({ column, data, event }) => {
        if (column.getColId() === "verdict" && ["Enter", " "].includes(event.key) && canToggle(data)) toggle(data);
      },
    });
    sawplan.loadRows();
  };

  sawplan.newList = () => {
    wantsFocus = true;
    sawplan.send("list/new", {});
  };

  function reveal(at) {
    grid.ensureIndexVisible(at, "middle");
    grid.getDisplayedRowAtIndex(at).setSelected(true);
  }

  sawplan.showRowOf = (part) => {
    const at = rows.findIndex((row) => row.part === part);
    if (at >= 0) reveal(at);
  };

  sawplan.showBadRow = () => {
    const after = grid.getSelectedNodes()[0]?.rowIndex ?? -1;
    const bad = rows.flatMap((row, at) => (row.verdict === "bad" ? [at] : []));
    const at = bad.find((each) => each > after) ?? bad[0];
    if (at === undefined) return;
    document.querySelector(".parts").scrollIntoView({ block: "nearest" });
    reveal(at);
    grid.ensureColumnVisible(`${rows[at].bad[0] ?? 0}`);
    grid.setFocusedCell(at, `${rows[at].bad[0] ?? 0}`);
  };

  addEventListener("keydown", (event) => {
    if (!(event.ctrlKey || event.metaKey) || event.key !== "z" || event.target.closest(".q-field, textarea")) return;
    event.preventDefault(); // the browser's own undo would go back to the last field typed in, such as the kerf
    if (isTyping(event)) grid.stopEditing(true);
    else sawplan.undo();
  });

  // Into the grid from the cell in focus. Anywhere else, a block of cells is a new list.
  addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain");
    const isBlock = /[\t\n]/.test(text.trim());
    const cell = document.activeElement.closest(".parts") && grid.getFocusedCell();
    if (cell && (isBlock || !isTyping(event))) {
      event.preventDefault();
      grid.stopEditing(true);
      const corner = [...place(rows[cell.rowIndex]), Number(cell.column.getColId()) || 0, text];
      sawplan.send("list/paste", {}, JSON.stringify(corner));
    } else if (isBlock && !isTyping(event) && !document.activeElement.closest("#stock")) {
      sawplan.useText(text);
    }
  });
}
