"""The command line, the main window, its commands and the user's settings."""
