"""Standard errors and intervals: normal theory, the jackknife and the bootstrap."""

from genova_py.uncertainty.methods import Methods
from genova_py.uncertainty.targets import Interval, Targets, component_targets, scenario_targets

__all__ = ["Interval", "Methods", "Targets", "component_targets", "scenario_targets"]
