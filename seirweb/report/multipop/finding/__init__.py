"""The headline, the figure that proves it, and its caveats."""

__all__: list[str] = []
