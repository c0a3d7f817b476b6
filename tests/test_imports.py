import subprocess
import sys


def test_the_command_starts_without_the_heavy_libraries():
    program = "import sys, specbip.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"matplotlib", "pyamg", "networkx", "igraph", "openpyxl", "pandas"} & set(loaded)
