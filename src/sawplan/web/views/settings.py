"""The form of settings, made from their declarations. Its values are those of sawplan.toml."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any

from nicegui import ui
from nicegui.elements.mixins.value_element import ValueElement
from nicegui.events import ValueChangeEventArguments

from sawplan.model.settings import FILE, GROUPS, Setting
from sawplan.settings_file import FILE_NAME, SETTINGS
from sawplan.web.routes import STOCK_FILE
from sawplan.web.views.common import button, heading, in_browser, told
from sawplan.web.wording import for_the_page, title_of
from sawplan.web.workspace import Workspace
from sawplan.write.formats.html.rules import rule_picture

FIRST = ("kerf", "trim", "units", "sheet")
ELSEWHERE = ("stages", "columns", "skip_rows", "keep_rows", "skip_bad_rows", "strict")  # each has a better way in
UNITS = ["mm", "cm", "in"]
SAWS = {
    "2": "Rip, then crosscut",
    "2+": "Track saw or wall saw",
    "3": "Beam saw",
    "3+": "Beam saw, then one trim",
    "4": "One more turn",
    "any": "Sliding table saw",
}
HINTS = {
    "units": "Of plain numbers.",
    "kerf": "Such as 3.2, or 1/8 in.",
    "trim": "Off each edge.",
    "sheet": "Such as 2800x2070.",
}


def _shown(setting: Setting, value: Any) -> Any:
    if setting.is_switch:
        return bool(value)
    if setting.choices:
        return value or ("mm" if setting.name == "units" else setting.default or "")
    if setting.is_table:
        return "; ".join(f"{name}={each}" if each else name for name, each in (value or {}).items())
    return "" if value is None else str(value)


def _stored(setting: Setting, shown: Any) -> Any:
    """What cannot be converted stays text, and the settings' own reader says what is wrong with it."""
    if setting.is_switch:
        return True if shown else None
    if not (text := str(shown or "").strip()):
        return None
    if setting.is_table:
        pairs = (piece.rpartition("=") if "=" in piece else (piece, "", "") for piece in text.split(";"))
        return {name.strip(): value.strip() for name, _, value in pairs if name.strip()}
    with suppress(ValueError):
        if setting.plain_type is not str and abs(number := setting.plain_type(text)) < 1e18:
            return number
    return text


class SettingsView:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self._fields: dict[str, ValueElement[Any]] = {}
        self._rules: dict[str, ui.element] = {}
        self._stages = ""
        with ui.element("section").classes("card").props("id=saw"):
            heading("2. The saw")
            with ui.element("div").classes("form first"):
                for name in FIRST:
                    self._field(SETTINGS[name])
            self._stage_rules()
            with ui.expansion("More settings").props("dense"):
                self._more_settings()
            with ui.element("div").classes("line") as self._own:
                ui.label("These settings differ from those that a new job starts with.").classes("hint grow")
                button("Use them for new jobs", workspace.make_defaults)

    def _set(self, name: str, value: Any) -> None:
        with told():
            self.workspace.set(name, value)

    def _more_settings(self) -> None:
        others = [each for each in SETTINGS.values() if each.name not in (*FIRST, *ELSEWHERE) and each.form != FILE]
        for group in GROUPS:
            ui.label(group).classes("group")
            with ui.element("div").classes("form"):
                for setting in (each for each in others if each.group == group):
                    self._field(setting)

    def _field(self, setting: Setting) -> None:
        name, title, hint = setting.name, title_of(setting.name), HINTS.get(setting.name, setting.help)
        value = _shown(setting, self.workspace.setting(name))

        def change(event: ValueChangeEventArguments[Any]) -> None:
            if event.value != _shown(setting, self.workspace.setting(name)):
                self._set(name, _stored(setting, event.value))

        field: ValueElement[Any]
        with ui.element("div"):
            if setting.is_switch:
                field = ui.checkbox(title, value=value, on_change=change).props("dense")
            elif setting.choices:
                choices = UNITS if name == "units" else [*([] if setting.default else [""]), *setting.choices]
                options = {choice: choice or "automatic" for choice in choices}
                field = ui.select(options, label=title, value=value, on_change=change).props("outlined dense")
            else:
                field = ui.input(title, value=value, on_change=change).props("outlined dense hide-bottom-space")
            ui.label(hint + (" Put ; between several." if setting.is_table else "")).classes("hint")
        self._fields[name] = field

    def _stage_rules(self) -> None:
        ui.label(title_of("stages")).classes("group")
        with ui.element("div").classes("rules").props('role=radiogroup aria-label="How do you cut?"'):
            for stages in SETTINGS["stages"].choices:
                with ui.element("button").classes("rule").props("role=radio") as rule:
                    ui.html(rule_picture(stages), sanitize=False).classes("report")  # type: ignore[arg-type]
                    ui.label(SAWS[stages])
                    ui.label(f"Stages: {stages}").classes("hint")
                self._rules[stages] = rule.on("click", partial(self._set, "stages", stages))

    def follow(self) -> None:
        error = self.workspace.understood.error
        self._own.visible = self.workspace.draft.settings != self.workspace.desk.defaults
        for name, field in self._fields.items():
            if isinstance(field, ui.input):
                field.error = for_the_page(error) if error.subject == name else None
            if _stored(SETTINGS[name], field.value) != (value := self.workspace.setting(name)):
                field.value = _shown(SETTINGS[name], value)
        if (stages := self.workspace.setting("stages") or SETTINGS["stages"].default) != self._stages:
            self._stages = stages
            for name, rule in self._rules.items():
                rule.props(f"aria-checked={'true' if name == stages else 'false'}")


def saving_buttons() -> None:
    with ui.element("div").classes("line"):
        ui.label(f"With {FILE_NAME} beside a list, the command line uses these settings and this shop.").classes("hint")
        for name in (FILE_NAME, STOCK_FILE):
            in_browser(button(f"Save {name}"), f"sawplan.download('/{name}')")
