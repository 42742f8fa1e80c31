"""Where a result comes from, and how far to trust it."""

__all__: list[str] = []
