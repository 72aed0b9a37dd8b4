"""The trace browser, the docked panels and the dialogs."""
