"""Gaps between groups, and what would have narrowed them, member by member. Internal."""

__all__: list[str] = []
