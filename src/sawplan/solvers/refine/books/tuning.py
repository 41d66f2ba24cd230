"""The constants of the search for books. For the rest, it takes those of the search for sheets."""

from typing import NamedTuple


class BookTuning(NamedTuple):
    third_book: float = 0.5  # share of moves
    by_neighbour: float = 0.6  # share of books found through a part with a similar side
    contest: int = 2  # books drawn, of which the one with the most valuable leftovers is taken
    lower: float = 0.25  # share of moves in which the first book loses sheets
    dissolve: float = 0.3  # of those, all of them
    grow: float = 0.3  # share of the other moves in which books take up what is unspent
    tallest: float = 0.7  # share of books that open, or grow, as tall as they can
    defer: float = 0.05  # after each place, the chance that the rest of its size waits for the smaller ones
    unspent_worth: float = 0.1  # per area of the sheets not yet bought
    hot: float = 0.012
    cold: float = 0.0004


BOOK_TUNING = BookTuning()
