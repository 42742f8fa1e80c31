"""Scenario in, result out. Internal."""

__all__: list[str] = []
