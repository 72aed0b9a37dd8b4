"""The view of interictal events."""
