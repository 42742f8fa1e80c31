"""The dashboard. Callbacks only translate and delegate. Internal."""

__all__: list[str] = []
