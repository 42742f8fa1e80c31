"""The Explore page. Internal."""

__all__: list[str] = []
