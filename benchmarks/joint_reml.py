"""Joint REML beside lme4 and glmmTMB, each fitting the same model to the same scores."""

import json
import shutil
import subprocess

import genova_py
from benchmarks.measuring import Line, agree, call
from benchmarks.pages import ROOT

REFERENCE = ROOT.parent / "shared" / "multivariate" / "reference"
SETS = ("sirt-missing", "sirt-rubric")

# The highest effect has a term of its own. glmmTMB then drops its residual. lme4 cannot, and fits a scalar
# that is part of that term's diagonal. Neither is asked for standard errors or checks of convergence.
_FITS = """
suppressMessages({library(lme4); library(glmmTMB)})
scores <- na.omit(read.csv(commandArgs(TRUE)[1]))
for (name in c("student", "rater", "variable")) scores[[name]] <- factor(scores[[name]])
model <- score ~ 0 + variable + (0 + variable | student) + (0 + variable | rater) +
    (0 + variable | student:rater)
control <- lmerControl(check.nobs.vs.nRE = "ignore", check.nobs.vs.nlev = "ignore", calc.derivs = FALSE)
timed <- function(fit) {
    seconds <- system.time(suppressWarnings(suppressMessages(fit)))[["elapsed"]]
    cat(seconds, format(if (isS4(fit)) REMLcrit(fit) else 2 * fit$fit$objective, digits = 15), "")
}
timed(lmer(model, scores, control = control))
timed(glmmTMB(model, scores, dispformula = ~0, REML = TRUE, se = FALSE))
"""


def joint_reml(folder):
    """Our side reads the file and does the D study too; the peer's is the quicker of the two fits alone."""
    if not REFERENCE.exists() or not shutil.which("Rscript"):
        print("Joint REML needs ../shared/multivariate, and R (Debian's r-cran-lme4 and r-cran-glmmtmb).")
        return
    (folder / "joint.R").write_text(_FITS)
    for name in SETS:
        data = REFERENCE / name / "data.csv"
        printed = subprocess.run(
            ["Rscript", folder / "joint.R", data], capture_output=True, check=True
        ).stdout
        lme4, lme4_criterion, tmb, tmb_criterion = map(float, printed.split())
        keys = {
            "design": "student x rater",
            "data": str(data),
            "variables": {"column": "variable", "linked": ["rater"]},
            "estimator": "reml",
            "uncertainty": "none",
        }
        ours = call(lambda keys=keys: genova_py.run(keys), memory=False)
        found = ours.result.table("fit")[0]["criterion"]
        # With their defaults the peers may stop short of the maximum, which they reach at a tight tolerance.
        tight = json.loads((REFERENCE / name / "expected.json").read_text())["reml"]["criterion"]
        agree([found, min(found, lme4_criterion, tmb_criterion)], [tight, tight], 1e-3 / tight)
        print(f"{name}: lme4 took {lme4:.3g} s and glmmTMB {tmb:.3g} s")
        yield Line(
            f"Joint REML on `{name}`",
            "the quicker of lme4 and glmmTMB",
            ours.seconds,
            min(lme4, tmb),
            10,
            True,
        )
