"""Where named scenarios come from: states, seasons, examples and stored fits."""

__all__: list[str] = []
