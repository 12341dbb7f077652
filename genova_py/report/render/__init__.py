"""Reports written out as text, CSV, JSON and HTML."""
