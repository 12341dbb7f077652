"""Beside GeneralizIT and lme4. A peer that is not installed is left out, with a line that says so."""

import contextlib
import io
import json
import shutil
import subprocess

import numpy as np
import pandas as pd

import genova_py
from benchmarks.measuring import GENOVA, Line, agree, call, process, side_by_side, simulated
from benchmarks.pages import ROOT
from genova_py.inputs.load import load

REFERENCE = ROOT.parent / "shared" / "reference"
SETS = ("insteval", "bfi", "sirt-ratings3", "gstring-osce")

_LMER = """
suppressMessages(library(lme4))
arguments <- commandArgs(TRUE)
scores <- read.csv(arguments[1])
for (name in setdiff(names(scores), "score")) scores[[name]] <- factor(scores[[name]])
seconds <- system.time(fit <- suppressWarnings(suppressMessages(lmer(as.formula(arguments[2]), scores))))
cat(seconds[["elapsed"]], format(REMLcrit(fit), digits = 15))
"""


def generalizit(folder, shape=(3000, 25, 4)):
    try:
        from generalizit import GeneralizIT
    except ImportError:
        print("GeneralizIT is not installed: pip install generalizit")
        return
    frame = pd.DataFrame(np.indices(shape).reshape(3, -1).T + 1, columns=["person", "item", "rater"])
    frame["score"] = simulated(shape).ravel()

    def peer():
        with contextlib.redirect_stdout(io.StringIO()):
            study = GeneralizIT(frame.copy(), "person x item x rater", "score")
            study.calculate_anova()
        return study.design.anova_table["Variance"]

    ours = call(lambda: genova_py.analyze(frame, "person x item x rater", uncertainty="none"))
    theirs = call(peer, 1, memory=False)
    rows = ours.result.table("components")
    agree(
        [row["estimate"] for row in rows],
        [theirs.result[row["effect"].replace("*", " x ")] for row in rows],
        1e-4,
    )
    yield Line(
        "Components of 300,000 scores from a data frame",
        "GeneralizIT",
        ours.seconds,
        theirs.seconds,
        50,
        True,
        ours.megabytes,
    )


def lme4(folder):
    """Our side reads the file too; lme4's is the call of `lmer` alone, with its defaults."""
    if not REFERENCE.exists() or not shutil.which("Rscript"):
        print("The comparison with lme4 needs ../shared/reference, and R with lme4 (Debian's r-cran-lme4).")
        return
    (folder / "lmer.R").write_text(_LMER)
    for name in SETS:
        control, data = REFERENCE / name / "control.yaml", REFERENCE / name / "data.csv"
        (plan,) = load(str(control), name)
        terms = (":".join(plan.model.facets[f].column for f in effect) for effect in plan.model.effects[:-1])
        formula = "score ~ 1 + " + " + ".join(f"(1 | {term})" for term in terms)
        printed = subprocess.run(
            ["Rscript", folder / "lmer.R", data, formula], capture_output=True, check=True
        ).stdout
        seconds, criterion = map(float, printed.split())
        keys = {
            "facets": {
                f: facet.column for f, facet in zip(plan.design.facets, plan.model.facets, strict=True)
            }
        }
        keys |= {
            "design": plan.design.notation(),
            "data": str(data),
            "estimator": "reml",
            "uncertainty": "none",
        }
        ours = call(lambda keys=keys: genova_py.run(keys), memory=False)
        found = ours.result.table("fit")[0]["criterion"]
        # With its defaults lme4 may stop short of the maximum, which it reaches at a tight tolerance.
        tight = json.loads((REFERENCE / name / "expected.json").read_text())["reml"]["criterion"]
        agree([found, min(found, criterion)], [tight, tight], 1e-2 / tight)
        print(f"{name}: our criterion less lme4's is {found - criterion:.4f}")
        (folder / "reml.yaml").write_text(json.dumps(keys))
        whole = process([*GENOVA, "run", folder / "reml.yaml", "--quiet"])
        yield Line(
            f"REML on `{name}`", "lme4's `lmer`", ours.seconds, seconds, 5, True, whole.megabytes, 1000
        )
        if name == "insteval":
            (default,) = side_by_side([*GENOVA, "run", control, "--quiet"])
            yield Line(
                "The default run on `insteval`, whole process",
                "lme4's fit alone",
                default.seconds,
                seconds,
                0.5,
                False,
                default.megabytes,
            )
