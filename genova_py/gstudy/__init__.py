"""The analysis of variance, and the estimators of variance components."""

from genova_py.gstudy.study import GStudy, g_study

__all__ = ["GStudy", "g_study"]
