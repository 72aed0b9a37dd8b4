"""The state of one open case, which every widget observes: the view, the selection and the runs."""
