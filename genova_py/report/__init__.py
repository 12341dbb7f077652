"""From what a run found to what its user reads: tables, sentences, sections, and their rendering."""
