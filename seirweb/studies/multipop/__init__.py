"""The main study: the multi-population model, calibrated to deaths. Internal."""

__all__: list[str] = []
