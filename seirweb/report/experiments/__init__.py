"""An experiment as figures, tables and sentences."""

__all__: list[str] = []
