"""One patient: marks, contact labels, runs and their stored results, and exports."""
