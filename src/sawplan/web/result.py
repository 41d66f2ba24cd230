"""A checked plan as the page shows it, and its files."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, replace

from sawplan.layout.geometry import Layout
from sawplan.model.errors import InputError
from sawplan.model.messages import message_of
from sawplan.model.plan import Plan
from sawplan.shop.plans import Checked, Version
from sawplan.write import api
from sawplan.write.formats import FORMATS
from sawplan.write.formats.format import Source, whole
from sawplan.write.formats.html.page import render
from sawplan.write.output import Output


@dataclass(frozen=True, eq=False)
class Result:
    number: int  # of its job
    version: Version
    plan: Plan
    layouts: Sequence[Layout]
    html: bytes

    @staticmethod
    def of(number: int, version: Version, checked: Checked) -> Result:
        plan, layouts = checked.plan, checked.layouts
        return Result(number, version, plan, layouts, whole(render(plan, layouts, "plan.html")))

    def refusals(self, output: Output) -> dict[str, str]:
        """The formats that cannot hold this job, with the reason."""
        found: dict[str, str] = {}
        for name in output.formats:
            try:
                if require := FORMATS[name].require:
                    require(self.plan.job)
            except InputError as error:
                found[name] = message_of(error)
        return found

    def _source(self, output: Output) -> Source:
        refused = self.refusals(output)
        formats = tuple(name for name in output.formats if name not in refused)
        return Source(self.plan, self.layouts, replace(output, formats=formats))

    def zipped(self, output: Output) -> bytes:
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, content in api.files(self._source(output)):
                archive.writestr(name, whole(content))
        return buffer.getvalue()

    def names(self, output: Output) -> list[str]:
        source, names = self._source(output), [api.PLAN_FILE]
        for each in source.output.chosen(source.job):
            names += [name for name, _ in each.write(source)] if "*" in each.file else [each.file]
        return sorted(names, key=lambda name: "/" in name)

    def file(self, name: str, output: Output) -> bytes | None:
        source = self._source(output)
        formats = [each for each in source.output.chosen(source.job) if name and each.owns(name)]
        files = formats[0].write(source) if formats else [next(api.files(source))]
        return next((whole(content) for own, content in files if own == name), None)
