"""The gaps between groups, in sentences, tables and figures."""

__all__: list[str] = []
