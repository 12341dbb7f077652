"""The latent scale, beside the observed scale and beside the probit mixed models of glmmTMB and ordinal."""

import shutil
import subprocess

import pandas as pd

import genova_py
from benchmarks.measuring import GENOVA, Line, agree, call, side_by_side, simulated
from benchmarks.pages import ROOT

SETS = ROOT.parent / "shared" / "latent"
DESIGN = "person x item"

_FIT = """
arguments <- commandArgs(TRUE)
suppressMessages(library(arguments[2], character.only = TRUE))
scores <- read.csv(arguments[1], colClasses = c(person = "factor", item = "factor"))
seconds <- system.time(fit <- {})
cat(seconds[["elapsed"]], unlist({})[c("person", "item")])
"""
_PEERS = {
    "verbagg-binary": (
        "glmmTMB",
        'glmmTMB(score ~ 1 + (1 | person) + (1 | item), scores, family = binomial("probit"))',
        "VarCorr(fit)$cond",
    ),
    "verbagg-ordinal": (
        "ordinal",
        'clmm(ordered(score) ~ 1 + (1 | person) + (1 | item), data = scores, link = "probit")',
        "VarCorr(fit)",
    ),
}


def _beside_peer(folder, name):
    """Each side starts from a data frame. Ours gives the D study and intervals too."""
    package, fit, variances = _PEERS[name]
    data, script = SETS / name / "data.csv", folder / "latent.R"
    script.write_text(_FIT.format(fit, variances))
    done = subprocess.run(["Rscript", script, data, package], capture_output=True, check=False)
    if done.returncode:
        print(f"The comparison on {name} needs R's {package} (Debian's r-cran-{package.lower()}).")
        return
    seconds, *theirs = map(float, done.stdout.split())
    frame = pd.read_csv(data)
    ours = call(lambda: genova_py.analyze(frame, DESIGN, scale="latent"), repeats=5)
    agree([row["estimate"] for row in ours.result.table("components")[:2]], theirs, 0.05)
    yield Line(
        f"The latent scale on `{name}`", f"{package}'s fit", ours.seconds, seconds, 50, True, ours.megabytes
    )


def latent(folder):
    for shape in ((300, 24), (20_000, 25, 4)):
        table, design = simulated(shape), " x ".join("pir"[: len(shape)])
        ours, observed = (
            call(
                lambda scale=scale, table=table, design=design: genova_py.analyze(table, design, scale=scale),
                5,
            )
            for scale in ("latent", "observed")
        )
        work = f"The latent scale on {table.size:,} scores in ten categories"
        yield Line(work, "the observed scale", ours.seconds, observed.seconds, 3, False, ours.megabytes)
    command = [*GENOVA, "analyze", ROOT / "sample_data/quiz.csv", "--design", DESIGN, "--quiet"]
    ours, observed = side_by_side([*command, "--set", "scale=latent"], command)
    work = "The latent scale on a quiz, whole process"
    yield Line(work, "the observed scale", ours.seconds, observed.seconds, 3, False, ours.megabytes)
    if not SETS.exists() or not shutil.which("Rscript"):
        print("The comparison with probit mixed models needs ../shared/latent, and R.")
        return
    for name in _PEERS:
        yield from _beside_peer(folder, name)
