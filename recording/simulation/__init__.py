"""Simulated recordings with planted truth."""
