"""Control files and legacy decks, each read into the same frozen plan."""
