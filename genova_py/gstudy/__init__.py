"""The analysis of variance, and the estimators of variance components."""

from genova_py.gstudy.setup import Setup, set_up
from genova_py.gstudy.study import GStudy, g_study, solve

__all__ = ["GStudy", "Setup", "g_study", "set_up", "solve"]
