import tomllib
import unicodedata
from collections import defaultdict

import pytest

from sawplan import InputError, Reading
from sawplan import to_length as mm
from sawplan.read import vocabulary
from sawplan.read.vocabulary import HEADERS, LANGUAGES
from tests.helpers import ROOT, read

EXPORT = [
    *("number", "name", "count", "cutting_length", "cutting_width", "cutting_thickness"),
    *("bbox_length", "bbox_width", "bbox_thickness", "material_type", "material_name"),
    *("edge_ymin", "edge_ymax", "edge_xmin", "edge_xmax"),
]
FILES = {
    path.stem: tomllib.loads(path.read_text(encoding="utf-8"))
    for path in sorted((ROOT / "src" / "sawplan" / "read" / "languages").glob("*.toml"))
}


def first(code, table, key):
    return FILES[code][table][key].split("|")[0].strip()


def test_no_word_has_two_meanings():
    fields = defaultdict(set)
    for name, words in HEADERS.items():
        for word in words:
            fields[word].add(name)
    assert {word: names for word, names in fields.items() if len(names) > 1} == {}
    for one, other in (("YES", "NO"), ("ALONG", "ACROSS"), ("VERTICAL", "HORIZONTAL"), ("PANELS", "NOT_PANELS")):
        assert not getattr(vocabulary, one) & getattr(vocabulary, other)


def test_opencutlist_has_seventeen_languages():
    assert sum("opencutlist" in language.tables for language in LANGUAGES) == 17


@pytest.mark.parametrize("code", [code for code, file in FILES.items() if "opencutlist" in file])
def test_opencutlists_export(code):
    panel, other = (first(code, "values", key) for key in ("panels", "not_panels"))
    job = read(
        ";".join(first(code, "opencutlist", key) for key in EXPORT)
        + f"\nA;Gable;2;810 mm;429 mm;18 mm;810 mm;430 mm;18 mm;{panel};Maple;ABS;;;ABS"
        + f"\nB;Foot;4;120 mm;50 mm;50 mm;120 mm;50 mm;50 mm;{other};Beech;;;;"
    )
    (part,) = job.parts
    assert (part.id, part.name, part.quantity, part.width, part.finished[1]) == ("A", "Gable", 2, mm(429), mm(430))
    assert (part.material.label("mm"), part.edges, job.warnings) == ("Maple 18 mm", ("ABS", "", "", "ABS"), ())


@pytest.mark.parametrize("code", FILES)
def test_the_usual_headers_in_the_usual_encoding(code):
    header = ";".join(first(code, "headers", key) for key in ("name", "length", "width", "quantity", "material"))
    name, encoding = first(code, "values", "part_words"), FILES[code]["encodings"].split("|")[0]
    text = f"{header}\n{name};810;430;2;MDF"
    if code == "vi":  # its encoding keeps most accents apart from their letters
        text = "".join(c if c.encode(encoding, "ignore") else _apart(c) for c in text)
    job = read(text, encoding)
    assert [(p.name, p.length, p.width, p.quantity) for p in job.parts] == [(name, mm(810), mm(430), 2)]
    assert job.warnings == ()


def _apart(letter):
    base, *accents = unicodedata.normalize("NFD", letter)
    tones = [accent for accent in accents if accent in "\u0300\u0301\u0303\u0309\u0323"]
    return unicodedata.normalize("NFC", base + "".join(a for a in accents if a not in tones)) + "".join(tones)


def test_an_unclear_encoding_is_asked_about_with_what_each_would_read():
    with pytest.raises(InputError, match=r"(?s)encoding is not clear.*--encoding"):
        read(b"name,length,width\n\xa4\xa6\xa7,700,500")
    assert read("name,length,width\nłąż,700,500", "cp1250", reading=Reading(encoding="cp1250")).parts[0].name == "łąż"
