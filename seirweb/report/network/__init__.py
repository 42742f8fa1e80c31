"""The network study's words, figures and levers."""

__all__: list[str] = []
