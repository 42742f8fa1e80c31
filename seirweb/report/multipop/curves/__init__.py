"""A result's series as charts and tables."""

__all__: list[str] = []
