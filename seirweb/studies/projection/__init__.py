"""Calibrate the waning model to weekly cases and deaths, and project it."""

__all__: list[str] = []
