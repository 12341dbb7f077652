"""The simulated files of `make screening-study`, in small numbers, and real data."""

import pytest

from benchmarks.screening.faults import FAULTS
from benchmarks.screening.rates import DOUBTS, count, made
from benchmarks.screening.sheets import SOUND
from genova_py.inputs.data import read
from genova_py.inputs.load import load
from genova_py.pipeline.doubts import target_of
from genova_py.report.prose.notes import word_all
from tests.helpers import folders, shared


def test_few_sound_files_are_doubted():
    counts = [count(name, make, range(2000, 2010)) for name, make in SOUND.items()]
    assert sum(own["warned"] + own["settled"] for own in counts) <= 2


def test_most_faults_are_found():
    missed = {name: count(name, make, range(2000, 2005))["missed"] for name, make in FAULTS.items()}
    assert max(missed.values()) < 5 and sum(missed.values()) <= 13


def test_a_seed_gives_the_same_file_again():
    for name, make in FAULTS.items():
        assert made(name, make, 1) == made(name, make, 1) != made(name, make, 2)


@pytest.mark.parametrize("name", folders("reference"))
def test_the_reference_sets_are_not_doubted(name):
    (plan,) = load(str(shared("reference", name, "control.yaml")), name)
    (group,) = read(plan.model, plan.data, plan.by, target_of(plan))
    assert not DOUBTS & {note.code for note in word_all(group.findings)}
