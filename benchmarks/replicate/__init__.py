"""The simulation studies of three papers, run again and set beside the printed figures."""
