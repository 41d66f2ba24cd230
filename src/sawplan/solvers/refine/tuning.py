"""The search's tuned constants. Areas are fractions of a sheet; shares are probabilities."""

from typing import NamedTuple


class Tuning(NamedTuple):
    # Which sheets a move takes
    from_pool: float = 0.06  # share of moves that start from an unplaced part
    second_sheet: float = 0.92
    third_sheet: float = 0.013
    by_neighbour: float = 0.75  # share of further sheets found through a part with a similar side
    by_room: float = 0.99  # share of the others that are the roomiest of a few
    contest: float = 5.3
    first_by_room: float = 0.97
    reach: float = 4.2  # how many places away, in the order of sides, a neighbour may be

    # What it removes from each
    whole_sheet: float = 0.093
    whole_strip: float = 0.62  # of the rest
    whole_stack: float = 0.37  # of the rest
    extra_strip: float = 0.71
    extra_part: float = 0.73
    small_parts: float = 0.51
    trade: float = 0.8
    offers: float = 10.0  # the most unplaced parts that join a move

    # The order in which parts go back
    by_area: float = 0.95
    by_long_side: float = 0.29  # of the rest
    noise: float = 1.0
    offer_last: float = 0.023

    # What a place costs, beside the waste that it adds
    blink: float = 0.0042  # share of places overlooked
    end_cost: float = 0.016  # per area left at the strip's end
    strip_cost: float = 0.0013  # per empty area of a new strip
    top_cost: float = 0.05  # per area left at the sheet's top
    rest_cap: float = 0.61  # a rest longer than this share of the sheet's mean side costs no more
    growth_cost: float = 1.4  # per area that a growing strip wastes above its other stacks
    stacking_gain: float = 0.75  # per area of the gap that a stacked part fills

    # What annealing minimises: the unplaced parts' weight, less the worth of leftovers (area ** 1.5)
    weight_power: float = 1.12
    end_worth: float = 0.14
    top_worth: float = 0.039
    gap_worth: float = 0.0011
    room_worth: float = 0.29  # of all free area on a sheet, whatever its shape
    hope: float = 0.7  # share of the most worth possible that a move is still expected to reach
    hot: float = 0.007
    cold: float = 0.0003
    ageing: float = 1.5  # weight that a part gains by staying unplaced through a whole cooling
    forgetting: float = 2.5  # how fast that gain fades
    length_weight: float = 0.016  # extra weight of long parts, per squared share of the sheet's length


TUNING = Tuning()
