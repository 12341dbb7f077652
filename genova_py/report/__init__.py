"""Tables as text, CSV, JSON and HTML. Computes nothing."""
