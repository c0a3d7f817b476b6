"""Print pip constraints that hold each requirement of pyproject.toml at its lowest version."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))[
    "project"
]
extras = project["optional-dependencies"].values()
# A constraint installs nothing, so those of unused extras do no harm.
for requirement in sorted(set(project["dependencies"]).union(*extras)):
    if floor := re.match(r"([\w.-]+)>=([\w.]+)", requirement):
        print(f"{floor[1]}=={floor[2]}")
    elif not requirement.startswith(f"{project['name']}["):
        raise SystemExit(f"{requirement} declares no lowest version")
