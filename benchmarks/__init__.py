"""Long measurements, each with a make target."""
