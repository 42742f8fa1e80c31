"""Reopening a county, on a contact network of all its residents (Renardy and Kirschner)."""

__all__: list[str] = []
