"""The figures of interictal events. The panel shows these same drawings."""
