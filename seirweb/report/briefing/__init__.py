"""The briefing: one self-contained HTML file. Internal."""

__all__: list[str] = []
