"""The flags. None stands for "not given", so that sawplan.toml can fill it in."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option


def _flag(panel: str, text: str, *names: str, metavar: str | None = None) -> Any:
    return Option(*names, help=text, metavar=metavar, rich_help_panel=panel, show_default=False)


SAW, SEARCH, FILES, READING = "Sheets and saw", "Search", "Files", "If the cut list is ambiguous"
Text = str | None

Sheet = Annotated[
    Text,
    _flag(SAW, "Sheet size, grain along the first side. Default: 2440x1220, or 96x48 in an inch job.", metavar="LxW"),
]
Stock = Annotated[
    Path | None, _flag(SAW, "Sheets and offcuts in stock: material, length, width, quantity, cost.", metavar="FILE")
]
Kerf = Annotated[Text, _flag(SAW, "Width of the blade, such as 3.2 or 1/8in. Default: 0.", metavar="LENGTH")]
Trim = Annotated[Text, _flag(SAW, "What each edge of a sheet loses, its kerf included. Default: 0.", metavar="LENGTH")]
Units = Annotated[
    Text, _flag(SAW, "Unit of bare numbers and of the output. Default: the file's, or mm.", metavar="mm|cm|in")
]
NoRotation = Annotated[
    bool | None, _flag(SAW, "Keep every part's length along the sheet's length.", "--no-rotation/--rotation")
]
FirstCut = Annotated[Text, _flag(SAW, "Direction of the first stage. Default: any.", metavar="any|rip|cross")]
Material = Annotated[Text, _flag(SAW, "Treat all parts as this one material.", metavar="NAME")]
BandThickness = Annotated[Text, _flag(SAW, "Take this off each banded side of a finished size.", metavar="LENGTH")]
MinOffcut = Annotated[
    Text, _flag(SAW, "Smallest leftover worth keeping. Default: 300x100 mm or 12x4 in.", metavar="LxW")
]
BatchParts = Annotated[int | None, _flag(SAW, "Put whole orders into batches of at most so many parts.", metavar="N")]
BatchArea = Annotated[float | None, _flag(SAW, "Put whole orders into batches of at most so many m².", metavar="M2")]

Method = Annotated[
    Text, _flag(SEARCH, "two-stage is the published genetic method alone. Default: best.", metavar="best|two-stage")
]
Threshold = Annotated[
    int | None, _flag(SEARCH, "Parts that must share a side to form strips (ε). Default: 10.", metavar="N")
]
TimeLimit = Annotated[
    float | None, _flag(SEARCH, "Stop by the clock. Without it, one seed always gives one plan.", metavar="SECONDS")
]
Seed = Annotated[int | None, _flag(SEARCH, "Default: 0.", metavar="N")]
Workers = Annotated[int | None, _flag(SEARCH, "Default: one per core.", metavar="N")]
Scheduler = Annotated[Text, _flag(SEARCH, "Solve on this Dask cluster.", metavar="ADDRESS")]

Out = Annotated[
    Path | None, _flag(FILES, "Default: output/<name of the cut list>, or the plan's own folder.", metavar="DIR")
]
Formats = Annotated[
    Text,
    _flag(
        FILES,
        "Some of dxf, report, cuts, offcuts (the default), ptx, labels, contest; or all, or none.",
        metavar="LIST",
    ),
]
DxfVersion = Annotated[Text, _flag(FILES, "Default: R2010.", metavar="R2010|R12")]
Layer = Annotated[
    list[str] | None, _flag(FILES, "Rename a DXF layer, as in PARTS=Outlines. Repeatable.", metavar="OLD=NEW")
]
OutlineCjk = Annotated[
    bool | None, _flag(FILES, "Draw Chinese labels as outlines, for CAD without such a font.", "--outline-cjk")
]
StackHeight = Annotated[int | None, _flag(FILES, "Sheets that the saw cuts at once, for PTX. Default: 1.", metavar="N")]
LabelSheet = Annotated[Text, _flag(FILES, "Default: a4, or letter in an inch job.", metavar="a4|letter|roll")]
Batch = Annotated[int | None, _flag(FILES, "Write this batch alone, as a plan of its own.", metavar="N")]
Config = Annotated[
    Path | None, _flag(FILES, "Default: the sawplan.toml beside the input, or in this folder.", metavar="FILE")
]
Json = Annotated[bool, _flag(FILES, "Print the summary as one JSON object.", "--json")]

Column = Annotated[
    list[str] | None,
    _flag(READING, "Say which column holds a field, as in length=Long. Repeatable.", metavar="FIELD=HEADER"),
]
Decimal = Annotated[Text, _flag(READING, "The decimal mark, for numbers such as 1,200.", metavar="point|comma")]
Encoding = Annotated[Text, _flag(READING, "Such as cp1252, cp1251 or gbk.", metavar="NAME")]
Worksheet = Annotated[Text, _flag(READING, "Which worksheet to read, or all.", metavar="NAME")]
VerticalGrain = Annotated[Text, _flag(READING, "The side that vertical grain runs along.", metavar="length|width")]
