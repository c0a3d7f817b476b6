import threading
import warnings

import pytest

from specbip._runtime.quiet import ignoring


def warn_from(module, category=UserWarning):
    """The suite's filters turn this into an error unless it is ignored."""
    warnings.warn_explicit("look", category, "file.py", 1, module=module)


def test_only_the_named_package_and_category_are_hidden():
    with ignoring(UserWarning, "library"):
        warn_from("library")
        warn_from("library.part")
        with pytest.raises(UserWarning):
            warn_from("library2")
        with pytest.raises(RuntimeWarning):
            warn_from("library", RuntimeWarning)
    with pytest.raises(UserWarning):
        warn_from("library")


def test_overlapping_threads_keep_each_others_filters():
    before = list(warnings.filters)
    entered, leave = threading.Event(), threading.Event()

    def first():
        with ignoring(UserWarning, "library"):
            entered.set()
            leave.wait(10)

    thread = threading.Thread(target=first)
    thread.start()
    assert entered.wait(10)
    warnings.filterwarnings("ignore", module="theirs")
    theirs = warnings.filters[0]
    with ignoring(UserWarning, "library"):
        leave.set()
        thread.join()
        warn_from("library")
    assert warnings.filters == [theirs, *before]


def test_the_filters_may_be_reset_meanwhile():
    with ignoring(UserWarning, "library"):
        warnings.resetwarnings()
    assert warnings.filters == []
