"""The grid's headings are true for every row."""

import pytest

from sawplan import InputError
from sawplan.model.lengths import MM
from sawplan.read.remembered import layout_of_file
from sawplan.shop.draft import CutList, Draft
from sawplan.shop.understood import understood
from sawplan.web import grid
from sawplan.web.pasting import is_whole_list, with_pasted_block

TWO_HEADERS = b"Name,Length,Width,Qty\nA,700,400,2\nB,600,400,1\n\nPcs,Width,Length,Material\n3,300,500,Oak\n"


def as_read(cut_list):
    return understood(Draft((cut_list,)), None).lists[0]


def typed(cut_list, number, *texts):
    return grid.with_edits(cut_list, [grid.CellEdit("", number, column, text) for column, text in enumerate(texts)])


def pasted(cut_list, number, text, column=0):
    return with_pasted_block(as_read(cut_list), grid.CellEdit("", number, column, text))


def parts(cut_list):
    return [
        (part.name, part.length / MM, part.width / MM, part.quantity, part.material.label("mm"))
        for part in as_read(cut_list).understanding.parts
    ]


def test_pasted_cells_overwrite_and_add_rows():
    cut_list = pasted(
        CutList("a.csv", b"name,length,width\na,500,400\nb,600,400\n"), 3, "700\t300\r\n" + "800\t200\r\n" * 9, 1
    )
    assert [length for _, length, *_ in parts(cut_list)] == [500, 700, *[800] * 9]


def test_a_block_with_a_header_is_sorted_into_the_grids_columns():
    cut_list = typed(CutList(), 2, "Side", "720", "560", "2", "Birch", "18")
    cut_list = pasted(cut_list, 3, "Qty\tWidth (cm)\tLength (cm)\tPart\tProgram\tEdge L1\n3\t40\t60\tTop\tP7\tABS\n")
    cut_list = typed(cut_list, 4, "Shelf", "500", "300", "2", "Birch", "18")
    assert parts(cut_list) == [
        ("Side", 720, 560, 2, "Birch 18 mm"),
        ("Top", 600, 400, 3, "unnamed"),
        ("Shelf", 500, 300, 2, "Birch 18 mm"),
    ]
    top = as_read(cut_list).understanding.parts[1]
    assert (top.fields, top.edges[0]) == ((("Program", "P7"),), "ABS")


def test_a_pasted_grain_keeps_the_side_that_its_own_header_gave_it():
    cut_list = pasted(typed(CutList(), 2, "Side", "720", "560"), 3, "Width\tHeight\tGrain\n400\t700\tvertical\n")
    part = as_read(cut_list).understanding.parts[1]
    assert getattr(part, part.grain) == 700 * MM


def test_a_block_with_no_header_goes_under_the_headings_of_an_empty_grid():
    assert not is_whole_list("Side\t720\t560\t18")
    assert parts(pasted(CutList(), 2, "Side\t720\t560\t18")) == [("Side", 720, 560, 18, "unnamed")]
    assert is_whole_list("Osa\tPituus\tLeveys\nSivu\t720\t560")
    assert is_whole_list("Side\t720\t-\t560\t\t18\t2\tMDF")


def test_the_rows_of_a_second_header_are_shown_and_pasted_under_the_grids_headings():
    cut_list = CutList("a.csv", TWO_HEADERS)
    shown = grid.grid_of(as_read(cut_list))
    assert [column["role"] for column in shown["columns"]] == ["name", "length", "width", "quantity", "material"]
    assert next(row["cells"] for row in shown["rows"] if row["number"] == 6) == ["", "500", "300", "3", "Oak"]
    assert parts(pasted(cut_list, 7, "900\t200\t4\tAsh", 1))[-1] == ("", 900, 200, 4, "Ash")
    with pytest.raises(InputError, match="no column for 'Top'"):
        pasted(cut_list, 7, "Top\t900\t200\t4")


@pytest.mark.parametrize("column", [2, 3, 4, 5])
def test_not_used_takes_any_role_from_a_column_and_another_choice_gives_it_back(column):
    cut_list = CutList("a.csv", b"Cut length,Cut width,Length,Cost,Qty,Edge L1\n718,560,720,5,2,ABS\n")

    def roles():
        return [heading["role"] for heading in grid.grid_of(as_read(cut_list))["columns"]]

    before = roles()
    cut_list = grid.with_role(as_read(cut_list), column, "")
    assert roles() == [*before[:column], "", *before[column + 1 :]]
    assert len(as_read(cut_list).understanding.parts[0].fields) == 1 + (column != 3)
    cut_list = grid.with_role(as_read(cut_list), column, "note")
    assert roles() == [*before[:column], "note", *before[column + 1 :]]


def test_a_pasted_veneer_keeps_its_grain_along_its_height_and_a_heading_gives_the_material():
    block = "Part\tWidth\tHeight\nOak veneer 19 mm\nDoor\t396\t716\n"
    part = as_read(pasted(typed(CutList(), 2, "Side", "720", "560"), 3, block)).understanding.parts[1]
    assert (part.material.name, getattr(part, part.grain)) == ("Oak veneer 19 mm", 716 * MM)


def test_a_second_header_in_another_unit_gets_columns_of_its_own():
    text = b"Length (mm),Width (mm)\n720,560\n\nLength (cm),Width (cm)\n71.6,39.6\n50,30\n"
    shown = grid.grid_of(as_read(CutList("a.csv", text)))
    row = next(row for row in shown["rows"] if row["number"] == 5)
    assert shown["columns"][row["cells"].index("71.6")]["title"] == "Length (cm)"


@pytest.mark.parametrize(
    ("block", "size"),
    [
        ("Sizes in cm\nLength\tWidth\n120\t60", (1200, 600)),
        ("Length\tWidth\tUnit\n24\t12\tin", (609.6, 304.8)),
        ("Length\tWidth\n23 1/4\t12", (590.55, 304.8)),
    ],
)
def test_a_pasted_block_keeps_the_unit_that_it_states_in_any_way(block, size):
    cut_list = pasted(CutList("a.csv", b"Length (mm),Width (mm)\n720,560\n"), 3, block)
    assert [part[1:3] for part in parts(cut_list)] == [(720, 560), size]


def test_a_column_that_is_added_leaves_the_layout_as_the_next_file_has_it():
    cut_list = CutList("a.csv", TWO_HEADERS)
    assert layout_of_file(grid.with_new_column(as_read(cut_list), "note").file) == layout_of_file(cut_list.file)
