import subprocess
import sys

import numba

from specbip._runtime.jit import kernel


def test_importing_compiles_nothing_and_loads_no_optional_library():
    code = """
import sys
from numba.core import event
with event.install_recorder("numba:compile") as recorder:
    import specbip
print(len(recorder.buffer), *{"pyamg", "matplotlib", "networkx", "pandas"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", code]).split() == [b"0"]


def test_a_kernel_runs_where_no_cache_can_be_kept():
    scope = {}
    exec("def double(x): return 2 * x", scope)  # a function with no file has no cache folder
    double = kernel(scope["double"])
    assert numba.extending.is_jitted(double)
    assert double(21) == 42
