"""A run with several variables: their own reports side by side, with what concerns them together."""
