"""Signals on disk: readers, contacts and shafts, montages, filters and simulated recordings."""
