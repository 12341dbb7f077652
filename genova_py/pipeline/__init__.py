"""The stages in order: for one analysis, a check, a simulation, or a batch of any of them."""
