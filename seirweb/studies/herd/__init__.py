"""Herd immunity under unequal exposure, fitted to a serosurvey."""

__all__: list[str] = []
