"""Print the lowest version of each dependency that pyproject.toml allows, as pip's requirements.

The arguments are extras to include. `make lowest` installs these and runs the readers' tests.
"""

import sys
import tomllib
from pathlib import Path


def lowest(extras):
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
    optional = [line for extra in extras for line in project["optional-dependencies"][extra]]
    return [line.replace(">=", "==", 1) for line in dict.fromkeys([*project["dependencies"], *optional])]


if __name__ == "__main__":
    print("\n".join(lowest(sys.argv[1:])))
