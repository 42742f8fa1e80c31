"""From members to curves: the solver's input, the forecast and the result."""

__all__: list[str] = []
