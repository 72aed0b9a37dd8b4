"""The default keys and the icon."""
