"""The page that every companion study shares. Internal."""

__all__: list[str] = []
