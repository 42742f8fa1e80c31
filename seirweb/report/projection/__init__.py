"""The projection study's levers, figures and sentences."""

__all__: list[str] = []
