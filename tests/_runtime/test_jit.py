import errno
import runpy
import subprocess
import sys

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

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


@pytest.fixture
def cache_hits(tmp_path, monkeypatch):
    """Calls a kernel as a new process would, and counts the loads from the disk."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    (tmp_path / "doubling.py").write_text("def double(x): return 2 * x")

    def cache_hits(x=21):
        double = kernel(runpy.run_path(str(tmp_path / "doubling.py"), run_name=__name__)["double"])
        assert double(x) == 2 * x
        return double.stats.cache_hits.total()

    return cache_hits


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda content: content[:-40], lambda _: b"cspecbip.gone\nThing\n."],
    ids=["empty", "truncated", "stale"],
)
def test_a_damaged_cache_is_mended(cache_hits, tmp_path, suffix, damage):
    cache_hits()
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert (cache_hits(), cache_hits()) == (0, 1)


def test_a_full_disk_neither_stops_a_kernel_nor_revives_older_code(
    cache_hits, tmp_path, monkeypatch
):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    cache_hits(21)
    next(tmp_path.rglob("*.nbi")).unlink()  # leaves the code for integers under the first name
    with monkeypatch.context() as patch:
        patch.setattr(IndexDataCacheFile, "_save_data", refuse)
        cache_hits(0.25)
    assert (cache_hits(0.25), cache_hits(0.25)) == (0, 1)
