"""What a change of the shop did."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass
class Receipt:
    """In sentences. A warning is something that the user should look into."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
