import pytest

from sawplan import InputError, Material, Reading, Stock
from sawplan import to_length as mm
from tests.helpers import read

PARTS = "length,width,material,thickness\n700,500,Birch,18\n700,500,Birch,6\n"
THICK, THIN = Material("Birch", mm(18)), Material("Birch", mm(6))


def test_every_column():
    stock = "Material;Dicke;Länge;Breite;Anzahl;Preis;Maserung;Rest\n"
    stock += "birch;18;2500;1250;;45,50 €;ja;\nBirch;6;600;900;2;;quer;x"
    assert read(PARTS, stock=stock).stock == (
        Stock(mm(2500), mm(1250), THICK, None, 45.5, has_grain=True),
        Stock(mm(900), mm(600), THIN, 2, None, has_grain=True, is_offcut=True),
    )


def test_a_thickness_may_stand_in_the_name():
    job = read(PARTS, stock="material,length,width\n18mm Birch,2500,1250\nBirch 6,2440,1220")
    assert [stock.material for stock in job.stock] == [THICK, THIN]


def test_a_row_without_a_thickness_serves_each_unless_it_is_counted():
    assert len(read(PARTS, stock="material,length,width\nBirch,2500,1250").stock) == 2
    with pytest.raises(InputError, match="row 2: it could be Birch 18 mm or Birch 6 mm"):
        read(PARTS, stock="material,length,width,quantity\nBirch,2500,1250,3")


def test_a_material_with_no_stock_is_named_with_the_nearest():
    stock = "material,thickness,length,width\nBirch,18,2500,1250\nBirhc,6,2500,1250\nOak,19,2500,1250"
    assert "There is no stock of 'Birch 6 mm'; the nearest is 'Birhc 6 mm'." in read(PARTS, stock=stock).notes
    with pytest.raises(InputError, match="no stock of 'Oaks'; the nearest is 'Oak 19 mm'"):
        read(PARTS, stock=stock, material="Oaks")


def test_the_sheet_serves_materials_that_have_only_offcuts():
    stock = "material,thickness,length,width,quantity,offcut\nBirch,18,2500,1250,,\nBirch,6,800,600,1,yes"
    job = read(PARTS, stock=stock, sheet="2440x1220")
    assert [(s.material, s.length) for s in job.stock] == [(THICK, mm(2500)), (THIN, mm(800)), (THIN, mm(2440))]


def test_bad_rows_are_listed():
    with pytest.raises(InputError, match=r"(?s)row 2: cost '-1'.*row 3: sheet width"):
        read(PARTS, stock="length,width,cost\n2440,1220,-1\n2440,0,5")


def test_an_offcut_without_a_quantity_is_one_offcut():
    job = read("length,width\n700,500", stock="length,width,type\n800,600,offcut\n2440,1220,sheet")
    assert [(stock.quantity, stock.is_offcut) for stock in job.stock] == [(1, True), (None, False)]


def test_advice_about_the_stock_list_works():
    stock = "length,width,Sheets left\n2440,1220,4"
    with pytest.raises(InputError, match=r"--column stock\.quantity=3"):
        read("length,width\n700,500", stock=stock)
    assert read("length,width\n700,500", stock=stock, reading=Reading({"stock.quantity": "3"})).stock[0].quantity == 4
