"""HiGHS, run so that the clock and Ctrl-C are heard."""

from importlib import import_module
from typing import Any

from specbip._runtime.control import Control

# Seconds between looks at the clock, and that the solver gets to wind up once it is told to.
_GLANCE, _GRACE = 0.05, 0.25
_DEFAULT_SECONDS = 60.0
# The share of a proof's time that the search before it may take.
SEARCH_SHARE = 0.4


def load_highs() -> Any:
    try:
        return import_module("highspy")
    except ImportError as error:
        raise ImportError('proofs need highspy: pip install "specbip[proof]"') from error


def new_solver() -> Any:
    highs = load_highs().Highs()
    highs.setOptionValue("output_flag", False)
    highs.HandleUserInterrupt = True
    return highs


def run(highs: Any, control: Control) -> bool:
    """Solve until done or out of time. False if the solver is left behind, still winding up."""
    highs.setOptionValue("time_limit", highs.getRunTime() + max(control.time_left, 0))
    thread = highs.startSolve()
    try:
        while thread.is_alive() and not control.expired:
            thread.join(_GLANCE)
    finally:
        highs.cancelSolve()
        thread.join(_GRACE)
    return not thread.is_alive()


def proof_time(time_limit: float | None) -> float:
    """The seconds that a proof gets. Without HiGHS this fails, before any work is done."""
    load_highs()
    return _DEFAULT_SECONDS if time_limit is None else time_limit
