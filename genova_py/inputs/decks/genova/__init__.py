"""GENOVA's and jGENOVA's decks: balanced designs, with D studies. `run.py` is the way in."""
