"""The Data page: a visitor's own files, previewed and then fitted."""

__all__: list[str] = []
