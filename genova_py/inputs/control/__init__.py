"""YAML control files and loose keywords, each checked and read into a frozen plan."""
