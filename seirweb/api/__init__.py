"""The commands as functions. `seirweb/__init__.py` exports the public ones."""

__all__: list[str] = []
