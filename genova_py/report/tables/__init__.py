"""What the stages found, as the rows of the output tables."""
