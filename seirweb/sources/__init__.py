"""Outside files to clean tables. Internal."""

__all__: list[str] = []
