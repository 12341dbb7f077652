"""The records of a deck, read into scores for any of the programs. `process.py` is the way in."""
