"""Turning a user's own files into a scenario of the main study."""

__all__: list[str] = []
