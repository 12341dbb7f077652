"""GENOVA and urGENOVA decks. Each run of a deck becomes the keys of a control file, and its scores.

This module imports nothing, so that telling a deck from YAML costs no time.
"""
