"""The stages for several variables: each variable's own, and then what concerns them together."""
