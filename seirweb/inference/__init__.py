"""Estimation methods that know no epidemiology. Internal."""

__all__: list[str] = []
