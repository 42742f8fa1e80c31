"""Gaps between groups, member by member."""

__all__: list[str] = []
