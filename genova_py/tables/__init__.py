"""What the stages found, laid out as rows and sentences."""

from genova_py.tables.analysis import Analysis, Estimates
from genova_py.tables.assembly import analysis_run

__all__ = ["Analysis", "Estimates", "analysis_run"]
