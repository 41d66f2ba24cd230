"""A made-up furniture maker's order book. `python -m benchmarks.orders` prints samples/order-book.csv."""

from __future__ import annotations

import random
from collections.abc import Iterator

from sawplan import Material, Part, to_length

BOARD = 18  # mm


def _cabinet(rng: random.Random) -> Iterator[tuple[str, int, float, float]]:
    """The name, quantity, length and width of each panel of one made-to-measure cabinet."""
    kind, heights, depths = rng.choice([
        ("Base", (680, 880), (480, 600)),
        ("Wall", (360, 920), (280, 380)),
        ("Wardrobe", (1900, 2380), (520, 620)),
        ("Bookcase", (1100, 2200), (240, 400)),
    ])  # fmt: skip
    height, depth, width = rng.randint(*heights), rng.randrange(*depths, 10), rng.randint(380, 1150)
    inner = width - 2 * BOARD
    yield f"{kind} side", 2, height, depth
    yield f"{kind} deck", 2, inner, depth
    yield f"{kind} shelf", 1 + height // 900, inner - 1, depth - 20
    yield f"{kind} rail", rng.randint(1, 2), inner, rng.choice((58, 80, 100))
    if kind != "Bookcase":
        doors = 1 + (width > 600)
        yield f"{kind} door", doors, height - 4, width / doors - 3
    if rng.random() < 0.3:
        yield "Drawer side", 2, depth - 50, rng.choice((120, 150, 180))
        yield "Drawer end", 2, inner - 62, rng.choice((120, 150, 180))


def order_book(num_pieces: int, seed: int, num_materials: int = 1) -> list[Part]:
    rng = random.Random(seed)
    names = ["White MFC", *(f"Decor {number}" for number in range(2, num_materials + 1))]
    parts: list[Part] = []
    left, order = num_pieces, 1000
    while left:
        order += 1
        for _ in range(rng.randint(1, 7)):
            material = Material(rng.choices(names, [1 / rank for rank in range(1, len(names) + 1)])[0])
            for name, quantity, length, width in _cabinet(rng):
                if quantity := min(quantity, left):
                    size = to_length(length), to_length(width)
                    parts.append(Part(f"P{len(parts) + 1}", *size, quantity, name, material, f"SO-{order}"))
                    left -= quantity
    return parts


if __name__ == "__main__":
    print("id,order,name,quantity,length,width,material")
    for part in order_book(750, seed=1):
        sides = (f"{side / to_length(1):g}" for side in (part.length, part.width))
        print(part.id, part.order, part.name, part.quantity, *sides, part.material.name, sep=",")
