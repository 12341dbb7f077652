"""Components that come without their G study's sizes, and what a control file can then ask for."""

from __future__ import annotations

from genova_py.inputs.control.nodes import Node
from genova_py.model.plan import Plan

_KEYS = (
    *("version", "title", "design", "object", "variables", "composites", "components", "mean", "omit"),
    *("negative", "seed", "uncertainty", "d_studies", "require", "show"),
)
_TABLES_FROM_SIZES = ("ems", "expected_t", "f_ratios", "covariance", "d_covariance")


def needs_no_sizes(root: Node, plan: Plan) -> bool:
    """Return whether a run goes from components to D studies, and asks nothing that needs G-study sizes."""
    return (
        "components" in root
        and all(key in _KEYS for key in root.value)
        and not (plan.variables and plan.variables.sizes)
        and not plan.uncertainty.methods
        and plan.estimation.negative != "ems"
        and not any(table in _TABLES_FROM_SIZES for table in plan.show)
        and all(study.mean_error == "d_study" for study in plan.d_studies if study.cut_scores)
    )
