"""The order in which open components get their time, and the gap that they leave together."""

from collections.abc import Callable, Iterator

import numpy as np

from specbip._core.csr import Floats
from specbip._runtime.control import Control

# In the first pass a component gets this share of the time left, unless it is the last one open.
_FIRST_SHARE = 0.25
# Past this many entries a linear program takes gigabytes, and gets nowhere in hours.
LARGEST_PROGRAM = 2e6


class Ledger:
    """`gaps` has one per component, and its owner lowers them in place."""

    def __init__(self, gaps: Floats, known: float, control: Control) -> None:
        """`known` is a gap for the whole, from which progress is measured."""
        self._gaps, self._known, self._control = gaps, known, control

    def turns(self, sizes: Floats) -> Iterator[tuple[int, Control]]:
        """The smallest first, so that a hard component cannot starve the easy ones."""
        order = np.argsort(sizes, kind="stable")
        order = order[sizes[order] <= LARGEST_PROGRAM]
        for first in (True, False):
            order = order[self._gaps[order] > 0]
            for place, component in enumerate(order.tolist()):
                if self._control.expired:
                    return
                alone = place == len(order) - 1 and not self._gaps[order[:-1]].any()
                share = _FIRST_SHARE if first and not alone else 1 / (len(order) - place)
                yield component, self._control.part(0, share).quiet()
                self._report(float(self._gaps.sum()))

    def watcher(self, component: int) -> Callable[[float], None]:
        """Reports the whole gap, given one component's."""
        others = float(self._gaps.sum() - self._gaps[component])
        return lambda gap: self._report(others + gap)

    def _report(self, gap: float) -> None:
        self._control.report("closing gap", 1 - gap / self._known)
