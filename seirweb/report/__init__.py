"""Results to figures, tables and sentences, without Dash. Internal."""

__all__: list[str] = []
