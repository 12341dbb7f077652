"""What the reading of an mGENOVA deck can have to tell the user."""

from __future__ import annotations

from collections.abc import Sequence

from genova_py.model.findings import Finding


class ReadAsMgenova(Finding):
    """The deck is mGENOVA's, with this rule for negative variances."""

    negative: str


class RenamedVariable(Finding):
    """A variable's name is taken, and it gets another."""

    line: int
    given: str
    name: str


class InvalidRecords(Finding):
    """VALID leaves out these records, counted from 1. In some designs, mGENOVA would have `ignored` it."""

    low: float
    high: float
    records: Sequence[int]
    ignored: bool


class ShortNests(Finding):
    """Nests with fewer items than these least numbers are left out of variances and of covariances."""

    nests: str
    items: str
    for_variances: int
    for_covariances: int


class EstimatedApart(Finding):
    """These options ask for estimates that only mGENOVA makes, so the run starts from the components."""

    options: Sequence[str]


class MatricesOutOfOrder(Finding):
    """The VCMAT cards that start on this line are not in the order in which mGENOVA takes them."""

    line: int


class MeansMisspelt(Finding):
    """The card MEAN is spelt otherwise, and mGENOVA would not read it."""

    line: int


class NestingChanged(Finding):
    """A D study nests what the G study crosses, which mGENOVA gets wrong."""

    study: str


class OptionWithoutEffect(Finding):
    """A D study asks for DCUT without means, or for CSEM without the scores of several variables."""

    study: str
    option: str


class NegativeApart(Finding):
    """These D studies keep negative variances and the others do not, so they make a run of their own."""

    studies: Sequence[str]


class DefaultStudyAdded(Finding):
    """The run has no D study, and gets one: with the G study's sizes, or with a `single` level of each."""

    study: str
    single: bool
