"""The labels and controls of a scenario's settings."""

__all__: list[str] = []
