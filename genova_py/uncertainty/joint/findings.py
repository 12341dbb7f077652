"""What the intervals of composites and covariances can have to tell the user."""

from __future__ import annotations

from genova_py.model.findings import Finding


class NoJointJackknife(Finding):
    """Each variable has its jackknife, but some pair shares too few cells for one."""


class ThinnedJackknife(Finding):
    """For speed, the jackknife of several variables deleted a sample of some facet's levels, or groups."""
