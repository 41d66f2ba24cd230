"""What a progress callback is told."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Progress:
    """`phase` is a word or two for people, such as "compiling" or "searching"; `done` runs from 0 to 1.

    During the search, `sheets` is what the best plan so far takes, and `lower_bound` what any plan must.
    """

    phase: str
    done: float
    sheets: int | None = None
    lower_bound: int | None = None


def ignore(progress: Progress) -> None:
    """The callback when there is none."""
