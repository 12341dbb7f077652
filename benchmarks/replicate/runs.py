"""Running the control files under control_files/papers, and reading the printed figures."""

import sys
from configparser import ConfigParser
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

import genova_py
from benchmarks.pages import ROOT
from genova_py.inputs.load import load
from genova_py.model.plan import Data
from genova_py.pipeline import experiment
from genova_py.report.prose.notes import word
from genova_py.simulation.monte_carlo import Outcome, monte_carlo
from genova_py.simulation.study import Experiment, Line
from genova_py.support.workers import Workers

PAPERS = ROOT / "control_files" / "papers"
ESTIMATE, ERROR, LOWER, UPPER = range(4)


def printed(paper):
    """{table: {row: figures as printed}}"""
    parser = ConfigParser(delimiters="=")
    parser.read_string((Path(__file__).parent / "printed" / f"{paper}.ini").read_text("utf-8"))
    return {name: {row: text.split() for row, text in parser[name].items()} for name in parser.sections()}


def control(name):
    [plan] = load(str(PAPERS / f"{name}.yaml"), name, None)
    return plan


@dataclass(frozen=True)
class Study:
    experiment: Experiment
    outcome: Outcome

    @property
    def names(self):
        return self.outcome.targets[0].names

    @property
    def truth(self):
        return self.outcome.truth[: len(self.names)]

    def values(self, method, part=ESTIMATE, estimator="anova"):
        """(trials, components)"""
        return self.outcome.lines[Line(estimator, method)][:, part, : len(self.names)]

    def covered(self, method):
        """(trials, components). An interval that was withheld covers nothing."""
        return (self.values(method, LOWER) <= self.truth) & (self.truth <= self.values(method, UPPER))

    def normal_theory(self, components, column="se", level=0.8):
        """What `genova run` gives for these components at this study's sizes, by Satterthwaite's method."""
        model = self.experiment.truth.model
        keys = {
            "design": model.design.notation(),
            "facets": {
                name: facet.size for name, facet in zip(model.design.facets, model.facets, strict=True)
            },
            "components": dict(zip(self.names, map(float, components), strict=True)),
            "uncertainty": {"methods": ["satterthwaite"], "level": level},
        }
        return np.array([row[column] for row in genova_py.run(keys).table("components")], dtype=float)


@dataclass
class Runner:
    """Runs each study once. `most` caps the trials of every study, for a quick look."""

    workers: Workers = field(default_factory=Workers)
    most: int | None = None
    verbose: bool = False
    done: dict = field(default_factory=dict)

    def __call__(self, name, level=None, kind=Experiment, **options):
        """`level` and `options` replace the control file's level and its keys under simulation."""
        key = (name, level, *(id(one) if isinstance(one, Data) else one for one in options.values()))
        if key not in self.done:
            if self.verbose:
                print(
                    "Running", name, *([level] if level else []), options.get("missing", ""), file=sys.stderr
                )
            plan = control(name)
            plan = replace(
                plan,
                simulation=replace(plan.simulation, **options),
                uncertainty=replace(plan.uncertainty, level=level or plan.uncertainty.level),
            )
            study = experiment.prepare(plan)
            study = kind(study.procedure, study.options, study.seed, study.source, study.truth)
            trials = min(study.options.trials, self.most or study.options.trials)
            outcome = monte_carlo(study, trials, self.workers)
            for failed in outcome.findings:
                raise RuntimeError(f"{name}: {word(failed).message}")
            self.done[key] = Study(study, outcome)
        return self.done[key]
