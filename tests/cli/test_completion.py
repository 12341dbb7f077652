"""The completion script, run by the shell itself."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers import genova


@pytest.mark.skipif(not shutil.which("bash"), reason="there is no bash here")
@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("genova ana", ["analyze"]),
        ("genova run study.yaml --sch", ["--scheduler"]),
        ("genova run study.yaml --table d_st", ["d_study"]),
        ("genova analyze scores.csv --estimator re", ["reml"]),
    ],
)
def test_bash_completes(line, offered):
    script = genova("completion", "bash").out
    ask = f"COMP_WORDS=({line}); COMP_CWORD={line.count(' ')}; _genova_completion genova"
    ask += "; echo ${COMPREPLY[@]}"
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(
        ["bash", "-c", f"{script}\n{ask}"], env=environment, capture_output=True, check=True
    )
    assert done.stdout.decode().split() == offered


@pytest.mark.parametrize("shell", ["zsh", "fish"])
def test_other_shells_get_their_own_script(shell):
    assert f"_GENOVA_COMPLETE={shell}_complete" in genova("completion", shell).out
