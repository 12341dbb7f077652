"""Every sentence that a report can hold: descriptions, summaries and notes."""
