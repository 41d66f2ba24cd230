import datetime
import zipfile

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from sawplan import InputError, Reading, read_parts
from sawplan import to_length as mm

ROWS = [["Küche"], [], ["Name", "Length", "Width", "Qty"], ["侧板", 720, 1.125e2, 2], ["Door", "56,4 cm", 300.1, 1]]


def xlsx(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (sheets or {"List": ROWS}).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("List")
    for number, row in enumerate(ROWS):
        for column, value in enumerate(row):
            sheet.write(number, column, value)
    book.save(str(path))


def ods(path):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="List")
    for values in ROWS:
        row = table.TableRow()
        for value in values or [""]:
            kind = {"valuetype": "string"} if isinstance(value, str) else {"valuetype": "float", "value": value}
            cell = table.TableCell(**kind)
            cell.addElement(text.P(text=str(value)))
            row.addElement(cell)
        sheet.addElement(row)
    book.spreadsheet.addElement(sheet)
    book.save(str(path))


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_each_kind_is_known_by_its_content(write, tmp_path):
    path = tmp_path / "list.dat"
    write(path)
    found = [(p.id, p.name, p.length, p.width, p.quantity) for p in read_parts(path, units="mm").parts]
    assert found == [("4", "侧板", mm(720), mm(112.5), 2), ("5", "Door", mm(564), mm(300.1), 1)]
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 4])
    with pytest.raises(InputError, match="damaged"):
        read_parts(path)


def test_several_worksheets(tmp_path):
    path = tmp_path / "list.xlsx"
    one, stock = [["Length", "Width"], [700, 500]], [["Length", "Width"], [2800, 2070]]
    xlsx(path, Notes=[["hello"]], Parts=one, Stock=stock)
    job = read_parts(path, stock=path)
    assert (job.parts[0].length, job.stock[0].length) == (mm(700), mm(2800))
    xlsx(path, Base=one, Wall=one)
    with pytest.raises(InputError, match="--worksheet"):
        read_parts(path)
    assert read_parts(path, reading=Reading(worksheet="wall")).num_pieces == 1
    assert [part.id for part in read_parts(path, reading=Reading(worksheet="all")).parts] == [
        "Base row 2",
        "Wall row 2",
    ]


def test_a_merged_material_holds_for_each_of_its_rows(tmp_path):
    book = xlsx(tmp_path / "a.xlsx", List=[["Material", "Length", "Width"], ["Oak", 700, 500], [None, 600, 500]])
    book["List"].merge_cells("A2:A3")
    book.save(tmp_path / "a.xlsx")
    assert [part.material.name for part in read_parts(tmp_path / "a.xlsx").parts] == ["Oak", "Oak"]


def test_a_fraction_that_excel_made_a_date_is_refused(tmp_path):
    xlsx(tmp_path / "a.xlsx", List=[["Length", "Width"], [700, datetime.date(2026, 3, 4)]])
    with pytest.raises(InputError, match=r"row 2: width .*a date"):
        read_parts(tmp_path / "a.xlsx")


def test_a_far_cell_and_a_zip_bomb_are_refused(tmp_path):
    path = tmp_path / "a.xlsx"
    book = xlsx(path)
    book["List"]["XFD1048576"] = 1
    book.save(path)
    with pytest.raises(InputError, match="beyond the limit"):
        read_parts(path)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive, archive.open("x", "w") as file:
        for _ in range(251):
            file.write(bytes(2**20))
    with pytest.raises(InputError, match="unpacks to more"):
        read_parts(path)


def test_error_cells_and_formulas_with_no_saved_value_are_bad_rows(tmp_path):
    rows = [["Length", "Width", "Qty", "Area"], [700, 500, 2, "=A2*B2"], [600, 500, "=1+1"], [500, "#DIV/0!", 1]]
    xlsx(tmp_path / "a.xlsx", List=[*rows, [None, None, "=SUM(C2:C4)"]])
    job = read_parts(tmp_path / "a.xlsx", skip_bad_rows=True)
    assert job.num_pieces == 2
    assert [fault[:32] for fault in job.left_out] == [
        "row 3: the quantity is a formula",
        "row 4: width '#DIV/0!' is an err",
    ]


def test_error_cells_in_the_other_kinds_of_workbook(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("List")
    for number, row in enumerate([["Length", "Width", "Qty"], [700, 500]]):
        for column, value in enumerate(row):
            sheet.write(number, column, value)
    sheet.row(1).set_cell_error(2, "#REF!")
    book.save(str(tmp_path / "a.xls"))

    ods(tmp_path / "a.ods")
    document = opendocument.load(str(tmp_path / "a.ods"))
    row = document.getElementsByType(table.TableRow)[-1]
    row.removeChild(row.lastChild)
    row.addElement(table.TableCell(formula="of:=1+1"))
    document.save(str(tmp_path / "a.ods"))
    for name, fault in (("a.xls", "row 2: quantity '#REF!'"), ("a.ods", "row 5 .Door.: the quantity is a formula")):
        with pytest.raises(InputError, match=fault):
            read_parts(tmp_path / name, units="mm")
