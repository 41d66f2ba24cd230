"""The part of the check that makes a pattern's cuts one by one, on a blank sheet."""

from __future__ import annotations

from collections import defaultdict

from sawplan.layout.geometry import TRIM, Cut, Layout, Rect
from sawplan.layout.matching import blocks_of
from sawplan.model.job import Job
from sawplan.model.rules import DEEPEST, STAGE_NAMES


class SawTable:
    """The pieces that lie on the saw's table, each with the stage that made it."""

    def __init__(self, job: Job, layout: Layout) -> None:
        self.job, self.usable = job, layout.usable
        self._parts = {placement.rect for placement in layout.placements}
        self._blocks = [{layout.placements[at].rect for at in block.placements} for block in blocks_of(job, layout)]
        self.stages: dict[Rect, int] = {}
        self.sawdust = 0
        # The pieces that a cut could run right across, by its direction, start and length
        self._by_span: dict[tuple[bool, int, int], dict[Rect, None]] = defaultdict(dict)
        self._deepest = job.rules.deepest - job.rules.has_trimming  # of any cut but a trimming one
        self._starts_with_rip = layout.sheet.first_cut == "rip"
        self._add(layout.outline, TRIM)

    def _add(self, piece: Rect, stage: int) -> None:
        self.stages[piece] = stage
        self._by_span[True, piece.x, piece.x_length][piece] = None
        self._by_span[False, piece.y, piece.y_length][piece] = None

    def _is_within_a_set(self, piece: Rect) -> bool:
        """Its cuts may go one stage beyond the rule, and a trimming cut may follow."""
        ranges = (piece.across(False), piece.across(True))
        inside = {
            rect for rect in self._parts if all(low <= at < high for at, (low, high) in zip(rect, ranges, strict=False))
        }
        return any(inside <= block for block in self._blocks)

    def _may_go_deeper(self, cut: Cut, piece: Rect, earlier: int, sides: list[Rect]) -> bool:
        """A trimming cut is the only one of its stage on its piece, and frees one part."""
        is_trimming = earlier < cut.stage and sum(side in self._parts for side in sides) == 1
        if cut.stage <= self._deepest + (self.job.rules.has_trimming and is_trimming):
            return True
        return cut.stage <= self._deepest + 1 + is_trimming and self._is_within_a_set(piece)

    def make(self, cut: Cut) -> str | None:
        """Returns the fault, if the cut cannot be made."""
        is_rip, near, far, length = cut.is_rip, cut.at, cut.at + self.job.kerf, cut.length
        for piece in reversed(self._by_span[is_rip, cut.piece.x if is_rip else cut.piece.y, length]):
            low, high = piece.across(is_rip)
            if low < far and near < high:
                break
        else:
            return "does not run from edge to edge of a piece"
        if cut.stage == TRIM:
            if far != self.usable.across(is_rip)[0] and near != self.usable.across(is_rip)[1]:
                return "is a trim that is not at the trim"
        elif self._starts_with_rip != (is_rip == (cut.stage % 2 == 1)):
            return f"runs the wrong way for stage {cut.stage}"
        sides = [piece.between(is_rip, start, end) for start, end in ((low, near), (far, high)) if start < end]
        earlier = self.stages.pop(piece)
        if earlier > cut.stage or (cut.stage > self._deepest and not self._may_go_deeper(cut, piece, earlier, sides)):
            stages = self.job.stages
            return f"would need more than {f'{DEEPEST} stages' if stages == 'any' else STAGE_NAMES[stages]}"
        del self._by_span[True, piece.x, piece.x_length][piece], self._by_span[False, piece.y, piece.y_length][piece]
        for side in sides:
            self._add(side, cut.stage)
        self.sawdust += (min(far, high) - max(near, low)) * length
        return None
