"""The lower layers return typed messages, and each front end words them in its own terms."""

import ast
import re

import msgspec
import pytest

from sawplan.model.messages import Advice, Flag, Remedy, Text, compose
from sawplan.model.settings import SETTINGS
from sawplan.web.wording import for_the_page
from sawplan.wording import for_terminal
from tests.helpers import ROOT

SOURCE = ROOT / "src" / "sawplan"
FLAG_OR_COMMAND = re.compile(r"(?<![\w-])--[a-z]{3}|\bsawplan (solve|read|check|export|replan|done|stock|jobs|serve)\b")
OF_THE_PAGE = re.compile(r"on the page|\bpress (?!Ctrl)|under (Defaults|Stock|Jobs)", re.IGNORECASE)
# These speak to the terminal, but for the last, which recognises what an earlier release stored.
MAY_NAME_FLAGS = ("cli/", "command.py", "wording.py", "api.py", "web/server.py", "shop/shop.py")
MAY_NAME_FLAGS += ("shop/migrations.py",)


def texts_in(path):
    """Yield the strings of a module, without its docstrings."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in docstrings:
            yield node.value


def modules_that_say(pattern, leaving_out):
    modules = {path.relative_to(SOURCE).as_posix(): path for path in SOURCE.rglob("*.py")}
    return [
        (name, text)
        for name, path in modules.items()
        if not name.startswith(leaving_out)
        for text in texts_in(path)
        if pattern.search(text)
    ]


def test_only_the_command_line_spells_out_a_flag_or_a_command():
    assert modules_that_say(FLAG_OR_COMMAND, MAY_NAME_FLAGS) == []
    for path in [*SOURCE.glob("web/templates/**/*.html"), *SOURCE.glob("web/static/*.js")]:
        text = re.sub(r'style="[^"]*"|Property\("[^"]*"', "", path.read_text(encoding="utf-8"))
        assert not FLAG_OR_COMMAND.search(text), path


def test_only_the_page_speaks_of_its_screens_and_buttons():
    assert modules_that_say(OF_THE_PAGE, ("web/",)) == []


@pytest.mark.parametrize("remedy", Remedy)
def test_each_front_end_has_its_own_words_for_a_remedy(remedy):
    message = compose("It failed. ", Advice(remedy, ("1", "2-3", "my shop.db")))
    assert not FLAG_OR_COMMAND.search(for_the_page(message))
    assert not OF_THE_PAGE.search(for_terminal(message)) and "{" not in for_terminal(message)
    assert msgspec.json.decode(msgspec.json.encode(message), type=Text) == message


def test_a_setting_is_a_flag_on_the_command_line_and_a_field_on_the_page():
    message = compose("Give ", Flag("kerf", "3 mm"), ".")
    assert (for_terminal(message), for_the_page(message)) == ('Give --kerf "3 mm".', "Give “Blade (kerf)” (3 mm).")
    assert for_the_page(compose(Flag("kinds", "Pine=sheet"))) == "“From sheets” for Pine"
    assert not any(FLAG_OR_COMMAND.search(for_the_page(compose(Flag(name)))) for name in SETTINGS)
