"""D studies: scenarios, their coefficients, and the search for the cheapest design."""

from genova_py.dstudy.scenario import Scenario, scenario, scenarios

__all__ = ["Scenario", "scenario", "scenarios"]
