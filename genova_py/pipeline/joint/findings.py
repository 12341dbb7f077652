"""What a whole analysis of several variables can have to tell the user."""

from __future__ import annotations

from genova_py.model.findings import Finding
from genova_py.pipeline.joint.record import JointAnalysis, Searched


class OutOfReach(Finding):
    """No design meets a search's target or budget."""

    analysis: JointAnalysis
    searched: Searched
