"""The search's tuned constants. Areas are fractions of a sheet; shares are probabilities.

They were tuned together by CMA-ES on orders of 35 to 500 parts drawn from a factory's week.
The optimum is flat, so judge a change over many jobs and seeds.
"""

from typing import NamedTuple

from sawplan.solvers.problem import NO_LIMIT


class Tuning(NamedTuple):
    # Which sheets a move takes
    from_pool: float = 0.06  # share of moves that start from an unplaced part
    second_sheet: float = 0.92
    by_neighbour: float = 0.75  # share of sheets found through a part with a similar side, not for their room
    reach: float = 4.2  # how many places away, in the order of sides, a neighbour may be
    contest: int = 5  # sheets drawn, of which the one with the most valuable leftovers is taken

    # What it removes from each
    whole_sheet: float = 0.09
    whole_strip: float = 0.62  # of the rest
    whole_stack: float = 0.37  # of the rest
    extra_strip: float = 0.7
    extra_part: float = 0.73
    small_parts: float = 0.5
    trade: float = 0.8  # share of moves that also try to take a strip, intact, to the other sheet
    resize: float = 0.5  # share of moves that swap sheets for other sizes, if there are any
    offers: int = 10  # the most unplaced parts that join a move

    # The order in which parts go back
    by_area: float = 0.95  # else by the short side
    noise: float = 1.0
    offer_last: float = 0.02

    # What a place costs, beside the waste that it adds
    freedom: int = NO_LIMIT  # less than the problem's keeps to simpler places
    deep: float = 0.5  # share of moves that look at places beyond three exact stages, which take twice as long
    blink: float = 0.004  # share of places overlooked
    end_cost: float = 0.016  # per area left at the strip's end
    top_cost: float = 0.05  # per area left at the sheet's top
    rest_cap: float = 0.6  # a rest longer than this share of the sheet's mean side costs no more
    growth_cost: float = 1.4  # per area that a growing strip wastes above its other stacks
    stacking_gain: float = 0.75  # per area of the gap that a stacked part fills
    sliver_cost: float = 0.3  # per area left beside a part in a wider stack
    pass_bias: float = 0.0  # per pass that the place adds

    # What annealing minimises: the unplaced parts' weight, less the worth of leftovers (area ** 1.5)
    weight_power: float = 1.12  # of a part's area
    length_weight: float = 0.016  # added for long parts, which are harder to place than their area says
    end_worth: float = 0.14
    top_worth: float = 0.04
    gap_worth: float = 0.0  # above a stack
    room_worth: float = 0.29  # of all free area on a sheet, whatever its shape
    pass_cost: float = 0.0
    turn_cost: float = 0.15  # in passes
    resizing_room_worth: float = 0.1  # instead, with several sizes: there, room is bought
    optimism: float = 0.7  # share of the most worth possible that a move is still expected to reach
    hot: float = 0.007
    cold: float = 0.0003
    ageing: float = 1.5  # share of its weight that a part gains by staying unplaced through a whole cooling
    forgetting: float = 2.5  # how fast that gain fades


TUNING = Tuning()

# Restarts on a small job take turns among these: placing that is nearly greedy misses some tight layouts every time.
VARIED = (
    TUNING,
    TUNING._replace(blink=0.07, noise=2.0, hot=0.008, cold=0.002, deep=0.8),
    TUNING._replace(blink=0.2, noise=3.0, whole_sheet=0.02, hot=0.004, cold=0.001, deep=0.8),
)
GENTLE = TUNING._replace(hot=0.002)  # for a patterned plan, whose sheets are too good to melt

# Once the cost is settled, only passes count, and leftovers that come off the saw in one piece.
_SETTLED = TUNING._replace(end_worth=0.2, top_worth=0.2, gap_worth=0.2, room_worth=0.0, optimism=1.0)
FOR_OFFCUTS = _SETTLED._replace(
    by_neighbour=0.95,
    contest=1,
    whole_sheet=0.03,
    extra_strip=0.5,
    small_parts=0.25,
    blink=0.03,
    pass_bias=0.04,
    end_worth=0.1,
    top_worth=0.1,
    gap_worth=0.1,
    pass_cost=0.002,
    hot=0.0013,
    cold=0.00035,
)
FOR_PASSES = FOR_OFFCUTS._replace(end_worth=0.01, top_worth=0.01, gap_worth=0.01)
# The usual placing packs tightly, which is not the same as leaving one piece: here it must stray far more often.
FOR_LAST_SHEET = _SETTLED._replace(
    pass_cost=0.0005, hot=3e-3, cold=1e-5, blink=0.2, whole_sheet=0.4, end_cost=0.0, top_cost=0.0
)
