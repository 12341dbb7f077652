"""A run's tables and sentences arranged as the sections of a report, for any renderer."""
