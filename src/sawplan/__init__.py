"""sawplan: a cut list in, a checked cutting plan out.

    job = sawplan.read_parts("kitchen.csv", kerf=3.2, trim=10)
    plan = sawplan.solve(job)
    sawplan.export(plan, "output/kitchen")

The names in `__all__` are the public API. Every module below is internal and may change.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sawplan.public import *  # noqa: F403
else:
    # Nothing loads with the package, so that the command can take over Ctrl-C at once.
    def __getattr__(name: str) -> object:
        import sawplan.public as public

        if name != "__all__" and name not in public.__all__:
            raise AttributeError(f"module 'sawplan' has no attribute {name!r}")
        return getattr(public, name)

    def __dir__() -> list[str]:
        return [*globals(), *__getattr__("__all__")]
