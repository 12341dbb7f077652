"""What every stage may use: files, limits on input, optional libraries, progress and workers."""
