"""Marks, contact labels and signals in other programs' formats."""
