"""What a progress callback is told."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Progress:
    """`phase` is a word or two for people, such as "compiling" or "searching"; `done` runs from 0 to 1."""

    phase: str
    done: float


def ignore(progress: Progress) -> None:
    """The callback when there is none."""
