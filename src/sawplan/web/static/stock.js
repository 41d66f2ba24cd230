"use strict";
// The stock's grid. New rows would end an edit, so they wait until there is none.
{
  let grid = null;
  let waiting = null;

  function show() {
    if (!grid || !waiting || grid.getEditingCells().length) return;
    grid.setGridOption("rowData", waiting);
    waiting = null;
  }

  sawplan.showStock = (rows) => {
    waiting = rows;
    show();
  };

  sawplan.startStock = (api) => {
    grid = api;
    api.addEventListener("cellValueChanged", () => (waiting = null)); // the server answers each with newer rows
    api.addEventListener("cellEditingStopped", () => setTimeout(show));
    show();
  };

  sawplan.typeLastStock = () => {
    const rowIndex = grid.getDisplayedRowCount() - 1;
    grid.ensureIndexVisible(rowIndex);
    grid.setFocusedCell(rowIndex, "length"); // or Tab would go on from the cell that was last clicked
    grid.startEditingCell({ rowIndex, colKey: "length" });
  };
}
