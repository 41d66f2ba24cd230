import tomllib
import unicodedata
from collections import defaultdict

import pytest

from sawplan import InputError, Reading
from sawplan import to_length as mm
from sawplan.read import vocabulary
from sawplan.read.profiles import profiles
from sawplan.read.vocabulary import HEADERS
from tests.helpers import ROOT, read

COMMENTS = (ROOT / "src/sawplan/read/exporters/opencutlist.toml").read_text(encoding="utf-8").split("[[headers]]")[1:]
OPENCUTLIST = profiles()["opencutlist"].headers
ENCODINGS = {
    "zh": "gb18030",
    "ja": "cp932",
    "ko": "cp949",
    "ar": "cp1256",
    "he": "cp1255",
    "tr": "cp1254",
    "vi": "cp1258",
}
ENCODINGS |= dict.fromkeys(("ru", "uk"), "cp1251") | dict.fromkeys(("cs", "hu", "pl", "sr"), "cp1250")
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
    assert len(OPENCUTLIST) == 17


@pytest.mark.parametrize("header", OPENCUTLIST, ids=lambda header: header.titles["cut_length"])
def test_opencutlists_export(header):
    titles = {name: spellings.split("|")[0] for name, spellings in header.titles.items() if name != "area"}
    code = next(code for code, file in FILES.items() if f"# {file['name']}\n" in COMMENTS[OPENCUTLIST.index(header)])
    panel, other = (first(code, "values", key) for key in ("panels", "not_panels"))
    job = read(
        ";".join(titles.values())
        + f"\nA;Gable;2;810 mm;429 mm;18 mm;810 mm;430 mm;18 mm;{panel};Maple;ABS;;;ABS"
        + f"\nB;Foot;4;120 mm;50 mm;50 mm;120 mm;50 mm;50 mm;{other};Beech;;;;"
    )
    assert "in the layout of OpenCutList" in job.notes[0]
    (part,) = job.parts
    assert (part.id, part.name, part.quantity, part.width, part.finished[1]) == ("A", "Gable", 2, mm(429), mm(430))
    assert (part.material.label("mm"), part.edges, job.warnings) == ("Maple 18 mm", ("ABS", "", "", "ABS"), ())


@pytest.mark.parametrize("code", FILES)
def test_the_usual_headers_in_the_usual_encoding(code):
    header = ";".join(first(code, "headers", key) for key in ("name", "length", "width", "quantity", "material"))
    name, encoding = first(code, "values", "part_words"), ENCODINGS.get(code, "cp1252")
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


def test_the_encoding_that_was_taken_is_shown_and_can_be_overruled():
    text = "name,length,width\nПолка малая,700,500\nБоковина,700,400"
    assert "as Windows-1251 text" in read(text, "cp1251").notes[0]
    assert read("name,length,width\nłąż,700,500", "cp1250", reading=Reading(encoding="cp1250")).parts[0].name == "łąż"
    with pytest.raises(InputError, match=r"row 2: the text is not valid UTF-8.*--encoding"):
        read(text, "cp1251", reading=Reading(encoding="utf-8"))
