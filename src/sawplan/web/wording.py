"""Settings and messages in the words of the page."""

from __future__ import annotations

from sawplan.model.messages import Advice, Flag, Remedy, Text, worded
from sawplan.model.rules import Stages
from sawplan.read.mapping import NONE, UNUSED, WORDS
from sawplan.read.records import Reason, Record

# Where a setting's name alone would not tell a cabinet maker what it is
TITLES = {
    "kerf": "Blade (kerf)",
    "trim": "Trim",
    "units": "Unit",
    "sheet": "Sheet size",
    "bar": "Bar length",
    "rotation": "Has grain",
    "kinds": "Sheet or bar",
    "stages": "Stages",
    "min_offcut": "Smallest offcut",
    "min_strip": "Narrowest strip",
    "max_strip": "Widest strip",
    "min_waste": "Least waste",
    "stack_height": "Sheets in a book",
    "cut_height": "Highest book",
    "cycle_cost": "Cost of a cycle",
    "band": "Bands",
    "band_extra": "Extra band for each edge",
    "pass_price": "Price of a pass",
    "metre_price": "Price of a metre of cut",
    "band_price": "Bands' prices for a metre",
    "charge": "Charge for",
    "keep_rows": "Take back",
    "skip_rows": "Leave out",
    "columns": "the choice above a column",
    "skip_bad_rows": "Leave them out",
    "list_units": "The list's unit",
    "full_drawings": "Patterns with full DXF drawings",
    "dxf_version": "DXF version",
    "outline_cjk": "Outline CJK text",
}
ROLES = {
    "": "not used",
    "name": "Name",
    "length": "Length",
    "width": "Width",
    "quantity": "Quantity",
    "material": "Material",
    "thickness": "Thickness",
    "grain": "Grain",
    "size": "Length × width",
    "id": "Number",
    "order": "Order",
    "colour": "Colour",
    "match": "Matched set",
    "oversize": "Oversize",
    "banding": "Banding",
    "edge_l1": "Edge L1",
    "edge_l2": "Edge L2",
    "edge_w1": "Edge W1",
    "edge_w2": "Edge W2",
    "long_edges": "Long edges",
    "short_edges": "Short edges",
    "can_rotate": "May turn",
    "sets": "Sets",
    "unit": "Unit",
    "kind": "Sheet or bar",
    "section": "Section",
    "room": "Room",
    "cabinet": "Cabinet",
    "note": "Note",
    "finished_length": "Finished length",
    "finished_width": "Finished width",
    "barcode": "Barcode",
    "drawing": "Drawing",
    "priority": "Priority",
    "due": "Due date",
    "optional": "Optional",
    "extra": "Extra",
}
STAGE_TITLES: dict[Stages, str] = {
    "2": "Rip, then crosscut",
    "2+": "And a trimming cut",
    "3": "Three stages",
    "3+": "Three, and a trim",
    "4": "Four stages",
    "any": "As many as help",
}
OUR_FAULT = (
    "Something went wrong in sawplan itself. What was saved is safe, so reload the page and try again. "
    "If it happens again, report it with what the terminal shows."
)
# Where the page has a place for a remedy. The others keep their plain words.
ADVICE = {
    Remedy.FORGET_LAYOUT: "It can be forgotten under Defaults.",
    Remedy.ADD_SPELLING: "add it to the spellings of that material",
    Remedy.KEEP_SHEETS: "a locked sheet stays",
    Remedy.RECEIVE_STOCK: "receive the stock, and then plan the rest.",
    Remedy.BRING_UP_TO_DATE: "Press “Bring up to date” on its Plan",
    Remedy.START_OVER: "you press Start over there",
}
REASONS = {Reason.BY_USER: "left out by you", Reason.STOCK: "stock, not a part"}


def title_of(name: str) -> str:
    return TITLES.get(name, name.replace("_", " ").capitalize())


def _choice_of_role(name: str, reference: str) -> str:
    """Word a role as the choice above its column in the grid, if there is such a choice."""
    role = name.rpartition(".")[2]
    title = ROLES.get("" if role == UNUSED else role, title_of(role))
    if reference == "HEADER":
        return f"“{title}” above its column"
    if reference == NONE:
        return f"no column for “{title}”"
    return f"“{title}” above column {reference.replace(',', ', ')}" if reference and reference not in WORDS else ""


def _named(flag: Flag) -> str:
    if flag.is_key:
        return title_of(flag.setting)
    if flag.setting == "kinds" and flag.value.endswith(("=sheet", "=bar")):
        material, _, kind = flag.value.rpartition("=")
        return f"“From {kind}s” for {material}"  # That is the choice on the material's card.
    if flag.setting == "columns" and (text := _choice_of_role(*flag.value.partition("=")[::2])):
        return text
    return f"“{title_of(flag.setting)}”" + (f" ({flag.value})" if flag.value else "")


def _advice(advice: Advice) -> str:
    return ADVICE.get(advice.remedy, str(advice))


def for_the_page(text: Text) -> str:
    return worded(text, _named, _advice)


def sentence(text: Text) -> str:
    """A file's name at its start stays as it is."""
    text = for_the_page(text)
    text = text if "." in text.partition(" ")[0] else text[:1].upper() + text[1:]
    return text + "." * (text[-1:].isalnum() or text.endswith((")", "'")))


def why_of(record: Record) -> str:
    return REASONS[record.reason] if record.reason in REASONS else for_the_page(record.why)
