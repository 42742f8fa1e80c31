"""Many calibrations side by side: a sweep of mixing, a set of priors, or several states."""

__all__: list[str] = []
