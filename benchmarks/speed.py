"""Speed beside peers and baselines. A whole run rewrites the tables in docs/performance.md."""

import argparse
import os
import platform
import re
import tempfile
from importlib.metadata import version
from itertools import product
from pathlib import Path

import genova_py
from benchmarks import (
    comparing,
    joint_reml,
    kernels,
    large_files,
    latent_speed,
    many_variables,
    pages,
    peers,
    processes,
    scaling,
    trials,
)
from benchmarks.measuring import Line, call
from benchmarks.screening import cost


def simulations(folder):
    work = "Tong and Brennan's crossed study: 1,000 trials x 7 plans x 100 replicates"
    yield Line(work, "a numpy loop that resamples and recomputes", *trials.tong_brennan(), 10, True)


def two_jobs(folder):
    one, two = trials.two_jobs()
    yield Line("A study of a minute with `--jobs 2`", "one job", two, one, 1.6, True)


def search(folder):
    effects = [
        "".join(f * k for f, k in zip("pabcd", pick, strict=True)) for pick in product((0, 1), repeat=5)
    ][1:]
    goal = {
        "target": "phi >= 0.95",
        "cost": {"a": 7, "b": 3, "cd": 2, "abcd": 0.1},
        "limits": dict.fromkeys("abcd", "1..100"),
    }
    control = {
        "design": "p x a x b x c x d",
        "facets": dict.fromkeys("pabcd", 5),
        "d_studies": [{"optimize": goal}],
    }
    ours = call(
        lambda: genova_py.run({**control, "components": {e: 5 if e == "p" else 0.4 for e in effects}})
    )
    yield Line(
        "`optimize` over four facets of 1..100", "one second", ours.seconds, 1, 1, False, ours.megabytes
    )


PARTS = {
    part.__name__: part
    for part in (
        *(processes.small, large_files.long_file, large_files.wide_file),
        *(large_files.parquet_file, large_files.mostly_empty, peers.generalizit, peers.lme4),
        *(kernels.bootstraps, kernels.jackknife, simulations, two_jobs, search),
        *(comparing.all_pairs, comparing.inspect_logs),
        latent_speed.latent,
        cost.screening,
        many_variables.ten_variables,
        joint_reml.joint_reml,
    )
}


def hardware():
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "pyarrow"))
    machine = f"{os.cpu_count()} cores of an {model[1] if model else platform.machine()}"
    return (
        f"Measured on {machine}, under {platform.system()}, with Python {platform.python_version()}, "
        f"{libraries}."
    )


def printed(rows):
    for row in rows:
        print(" | ".join(row), flush=True)
        yield row


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"only these, of {', '.join(PARTS)} and scaling")
    chosen = parser.parse_args().parts
    # Without cached bytecode every process compiles its libraries anew, which flatters our ratios.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryDirectory() as folder:
        lines = (line for name in chosen or PARTS if name != "scaling" for line in PARTS[name](Path(folder)))
        speed = list(printed(line.cells() for line in lines))
    growth = list(printed(scaling.rows())) if not chosen or "scaling" in chosen else []
    if not chosen:
        header = ["Work", "Beside", "Ours, s", "Theirs, s", "Ratio", "Peak MB", "Target", "Met"]
        pages.rewrite("performance.md", "speed", f"{hardware()}\n\n{pages.markdown(header, speed)}")
        header = ["Estimator or method", "Scores", "Seconds", "Peak MB", "Time ratio", "Memory ratio", "Met"]
        pages.rewrite("performance.md", "scaling", pages.markdown(header, growth))


if __name__ == "__main__":
    main()
