"""The decks of GENOVA and its kin. Each run of a deck becomes the keys of a control file, and its scores.

This module imports nothing, so that telling a deck from YAML costs no time.
"""
