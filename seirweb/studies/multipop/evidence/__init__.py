"""A scenario's reports as a fit sees them: repaired, in periods, and as likelihoods."""

__all__: list[str] = []
