"""Runs the benchmarks and prints Markdown tables. Keep the machine otherwise idle."""

import argparse
from pathlib import Path

import sawplan
from benchmarks import (
    bars,
    changes,
    drawings,
    encodings,
    factory,
    paper,
    printing,
    records,
    saw,
    screens,
    shop,
    store,
    yields,
)
from benchmarks.jobs import Data
from benchmarks.measure import Setup
from benchmarks.orders import order_book

MODULES = {
    yields: "mixed repeats small steps",
    shop: "shop shop_peer tight",
    records: "classes wood sizes deep",
    saw: "books commercial allowances",
    bars: "bars",
    changes: "changes",
    printing: "printing",
    drawings: "drawings",
    factory: "kitchen week batches overhead growth",
    paper: "paper",
    encodings: "encodings",
    store: "store",
    screens: "screens",
}
SUITES = {name: getattr(module, name) for module, names in MODULES.items() for name in names.split()}


def main() -> None:
    listing = "\n".join(f"  {name:10} {suite.__doc__}" for name, suite in SUITES.items())
    parser = argparse.ArgumentParser(
        "python -m benchmarks", description=__doc__, epilog=f"suites:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )  # fmt: skip
    parser.add_argument(
        "data", nargs="?", type=Path, help="a folder with contest/, repeat/, shop/ and so on; else jobs are generated"
    )
    parser.add_argument("--only", nargs="+", choices=SUITES, default=list(SUITES), metavar="SUITE")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--out", type=Path, default=Path("output/benchmarks"), help="where the plots go")
    parser.add_argument("--beside", nargs="+", type=Path, default=[], metavar="DIR", help="other checkouts to time")
    arguments = parser.parse_args()
    if arguments.data and not (arguments.data / "contest").is_dir():
        parser.error(f"{arguments.data} has no folder contest/")
    arguments.out.mkdir(parents=True, exist_ok=True)
    sawplan.solve(sawplan.Job(tuple(order_book(5, 0)), kerf=0, batch_parts=5))  # compile before any clock starts
    for name in arguments.only:
        SUITES[name](Setup(Data(arguments.data), range(arguments.seeds), arguments.out, arguments.beside))


if __name__ == "__main__":
    main()
