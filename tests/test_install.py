"""The README's install command gives a `genova` that works outside the checkout."""

import os
import shutil
import subprocess
import sys

from tests.helpers import ROOT


def test_an_installed_copy_has_all_its_files(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT / "genova_py", source / "genova_py", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--no-compile", "--quiet", "--target", site]
    subprocess.run(
        [sys.executable, "-m", "pip", "install", *offline, ".[formats,plots]"], cwd=source, check=True
    )

    def files(folder):
        return {path.relative_to(folder) for path in (folder / "genova_py").rglob("*.*")}

    assert files(site) == files(source)
    command = [site / "bin" / "genova", "run", ROOT / "control_files/shrout-fleiss.yaml"]
    environment = {**os.environ, "PYTHONPATH": str(site), "PYTHONVERBOSE": "1"}
    done = subprocess.run(command, cwd=tmp_path, env=environment, check=True, capture_output=True)
    assert b"ICC(2,1) = 0.290" in b" ".join(done.stdout.split())
    assert os.fsencode(site / "genova_py" / "pipeline" / "analysis.py") in done.stderr
