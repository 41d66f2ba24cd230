"""The part of the check that makes a pattern's cuts one by one, on a blank sheet."""

from __future__ import annotations

from sawplan.layout.geometry import TRIM, Cut, Layout, PlainRect, Rect
from sawplan.layout.matching import placed_sets
from sawplan.model.job import Job
from sawplan.model.lengths import readable
from sawplan.model.rules import DEEPEST, FIRST_RECUT, STAGE_NAMES


class SawTable:
    """The pieces that lie on the saw's table, each with the stage that made it."""

    def __init__(self, job: Job, layout: Layout) -> None:
        self.job, self.usable, self.rules = job, layout.usable, job.rules_for(layout.sheet.material)
        self._parts = {placement.rect for placement in layout.placements}
        self._sets = [{layout.placements[at].rect for at in own.placements} for own in placed_sets(job, layout)]
        self.stages: dict[PlainRect, int] = {layout.outline: TRIM}
        self.sawdust = 0
        self._deepest = self.rules.deepest - self.rules.has_trimming  # of any cut but a trimming one
        self._starts_with_rip = layout.sheet.first_cut == "rip"
        self._recut: set[tuple[PlainRect, bool]] = set()  # pieces that have had their recut trim, with its direction

    def _parts_in(self, piece: Rect) -> set[Rect]:
        ranges = (piece.across(False), piece.across(True))
        return {
            rect for rect in self._parts if all(low <= at < high for at, (low, high) in zip(rect, ranges, strict=False))
        }

    def _is_within_a_set(self, piece: Rect) -> bool:
        """Its cuts may go one stage beyond the rule, and a trimming cut may follow."""
        inside = self._parts_in(piece)
        return any(inside <= own for own in self._sets)

    def _may_go_deeper(self, cut: Cut, piece: Rect, earlier: int, sides: list[PlainRect]) -> bool:
        """A trimming cut is the only one of its stage on its piece, and frees one part."""
        is_trimming = earlier < cut.stage and sum(side in self._parts for side in sides) == 1
        if cut.stage <= self._deepest + (self.rules.has_trimming and is_trimming):
            return True
        return cut.stage <= self._deepest + 1 + is_trimming and self._is_within_a_set(piece)

    def _too_deep(self) -> str:
        stages = self.rules.stages
        return f"would need more than {f'{DEEPEST} stages' if stages == 'any' else STAGE_NAMES[stages]}"

    def _recut_trim_fault(self, cut: Cut, piece: Rect, sides: list[PlainRect]) -> str | None:
        """It is the first cut of the stage that follows. Where it frees a part, it is that part's trimming cut."""
        earlier = self.stages[piece]
        stage = earlier + 1 + (self._starts_with_rip != (cut.is_rip == (earlier % 2 == 0)))
        stage += 2 * (stage < FIRST_RECUT)  # the stages before had nothing to cut
        if cut.at + self.job.blade != piece.across(cut.is_rip)[0] + self.rules.recut_trim:
            return "is a trim that is not at the trim"
        if not self.rules.recut_trim or not sides or (piece, cut.is_rip) in self._recut:
            return "is a recut trim where none is due"
        if stage > self._deepest and sides[-1] in self._parts:
            return None if self._may_go_deeper(cut._replace(stage=stage), piece, earlier, sides) else self._too_deep()
        self._recut.add((sides[-1], cut.is_rip))
        return None

    def _stage_fault(self, cut: Cut, piece: Rect, sides: list[PlainRect]) -> str | None:
        job, earlier = self.job, self.stages[piece]
        if self._starts_with_rip != (cut.is_rip == (cut.stage % 2 == 1)):
            return f"runs the wrong way for stage {cut.stage}"
        if earlier > cut.stage or (cut.stage > self._deepest and not self._may_go_deeper(cut, piece, earlier, sides)):
            return self._too_deep()
        is_recut = cut.stage >= FIRST_RECUT and earlier < cut.stage
        if self.rules.recut_trim and is_recut and (piece, cut.is_rip) not in self._recut:
            return f"comes without the recut trim of {readable(self.rules.recut_trim, job.unit)} {job.unit}"
        return self._waste_fault(cut, piece) if self.rules.min_waste else None

    def _waste_fault(self, cut: Cut, piece: Rect) -> str | None:
        job, is_rip = self.job, cut.is_rip
        far, high = cut.at + job.blade, piece.across(is_rip)[1]
        if high - far >= self.rules.min_waste or self._parts_in(piece.between(is_rip, far, high)):
            return None
        return f"leaves {readable(max(0, high - far), job.unit)} {job.unit} beyond the blade, less than the least waste"

    def _piece_across(self, cut: Cut) -> Rect | None:
        """The one on the table that the cut runs right across. In a sound layout, that is the piece that it names."""
        is_rip, near, far = cut.is_rip, cut.at, cut.at + self.job.blade
        if cut.piece in self.stages:
            low, high = cut.piece.across(is_rip)
            if low < far and near < high:
                return cut.piece
        in_line = (piece for piece in map(Rect._make, self.stages) if piece.along(is_rip) == cut.piece.along(is_rip))
        return next((own for own in in_line if own.across(is_rip)[0] < far and near < own.across(is_rip)[1]), None)

    def make(self, cut: Cut) -> str | None:
        """Returns the fault, if the cut cannot be made."""
        if not (piece := self._piece_across(cut)):
            return "does not run from edge to edge of a piece"
        is_rip, near, far = cut.is_rip, cut.at, cut.at + self.job.blade
        low, high = piece.across(is_rip)
        before, beyond = piece.parted(is_rip, near, far - near)
        sides = [before, beyond] if low < near and far < high else [before] * (low < near) + [beyond] * (far < high)
        if cut.stage != TRIM:
            fault = self._stage_fault(cut, piece, sides)
        elif cut.is_recut_trim:
            fault = self._recut_trim_fault(cut, piece, sides)
        else:
            is_at_trim = far == self.usable.across(is_rip)[0] or near == self.usable.across(is_rip)[1]
            fault = None if is_at_trim else "is a trim that is not at the trim"
        if fault:
            return fault
        stage = max(cut.stage, self.stages.pop(piece))
        for side in sides:
            self.stages[side] = stage
        self.sawdust += (min(far, high) - max(near, low)) * cut.length
        return None
