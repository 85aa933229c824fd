"""What the library says: its options, its progress and its results."""

import ctypes
import dataclasses
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from ._arrays import Floats
from ._library import Status, c

# The binding drives these, to see Ctrl-C and to print the log.
RESERVED_OPTIONS = ("ask_progress", "ask_log")


def _listing(count: int, describe: Callable[..., Any], columns: int) -> Iterator[list[str]]:
    for index in range(count):
        texts = [ctypes.c_char_p() for _ in range(columns)]
        describe(index, *map(ctypes.byref, texts))
        yield [(text.value or b"").decode() for text in texts]


RESULT_NAMES = [name for name, _ in _listing(c.result_count(), c.result_info, 2)]


def options() -> dict[str, str]:
    """The help and the default of each option, by name."""
    return {
        name: f"{purpose} (default {default})"
        for name, default, purpose in _listing(c.option_count(), c.option_info, 3)
        if name not in RESERVED_OPTIONS
    }


class Progress(NamedTuple):
    """What a callback sees at the start and after each step. `step` is its kind, as in the log."""

    x: Floats
    fun: float
    gap: float
    nit: int
    step: str


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Result:
    """The end of a solve, under SciPy's names.

    `gap` bounds `fun` minus the minimum. `success` means converged, target reached or stationary;
    a stationary point has an infinite gap. `info` has every number that the library reports.
    `hull_weights` is None unless there is a Hull.
    """

    message: str
    success: bool
    status: Status
    fun: float
    gap: float
    x: Floats
    jac: Floats
    nit: int
    nfev: int
    njev: int
    hull_weights: Floats | None
    info: dict[str, float]

    def __repr__(self) -> str:
        shown = {name: getattr(self, name) for name in ("message", "success", "fun", "gap", "x")}
        shown |= {"nit": self.nit, "nfev": self.nfev, "seconds": f"{self.info['seconds']:.3g}"}
        indent = "\n" + " " * 9
        lines = (f"{name:>7}: " + str(value).replace("\n", indent) for name, value in shown.items())
        return "\n".join(lines)
