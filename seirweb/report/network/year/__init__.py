"""How a fitted year shows itself."""

__all__: list[str] = []
