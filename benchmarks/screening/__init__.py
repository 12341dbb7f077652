"""Measures how often the screening misses a fault or doubts a sound file, and what it costs."""
