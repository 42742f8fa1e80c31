"""The herd immunity study's levers, sentences and figures."""

__all__: list[str] = []
