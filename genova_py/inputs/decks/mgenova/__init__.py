"""mGENOVA's decks: several variables, each with its own copy of one random design. `run.py` is the way in."""
