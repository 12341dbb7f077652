"""Measure how often nominal 95% intervals hold the truth, and rewrite the manual's tables of it."""

import argparse
import importlib
import pkgutil
from pathlib import Path

from benchmarks import coverage, pages


def groups():
    """Return the modules of the groups of conditions, by name."""
    names = [module.name for module in pkgutil.iter_modules(coverage.__path__)]
    modules = {name: importlib.import_module(f"{coverage.__name__}.{name}") for name in names}
    return {name: module for name, module in modules.items() if hasattr(module, "PAGE")}


def main():
    known = groups()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"any of {', '.join(known)}; all by default")
    parser.add_argument("--jobs", type=int, default=0)
    parser.add_argument("--trials", type=int, help="a quick look with this many trials; rewrites nothing")
    parser.add_argument(
        "--keep", type=Path, help="a folder for each condition's results; those found there are reused"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(known):
        parser.error(f"there is no group {', '.join(sorted(unknown))}; the groups are {', '.join(known)}")
    if arguments.trials is not None and arguments.trials < 2:
        parser.error("--trials needs 2 or more")
    for name in arguments.groups or known:
        keep = arguments.keep and arguments.keep / f"{name}-{arguments.trials or 'full'}"
        options = coverage.Options(arguments.trials, arguments.jobs, keep)
        for block, table in known[name].tables(options).items():
            print(f"\n{table}", flush=True)
            if arguments.trials is None:
                pages.rewrite(known[name].PAGE, block, table)


if __name__ == "__main__":
    main()
