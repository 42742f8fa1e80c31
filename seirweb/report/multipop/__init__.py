"""The main study's figures, tables and sentences. Internal."""

__all__: list[str] = []
