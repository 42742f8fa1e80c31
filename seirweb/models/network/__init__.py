"""A stochastic epidemic on a county's contact network (Renardy and Kirschner)."""

__all__: list[str] = []
