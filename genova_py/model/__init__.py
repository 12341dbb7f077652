"""The records that pass between the stages: the design, the plan, the observations and the findings."""
