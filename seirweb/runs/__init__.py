"""Results on disk, and the jobs that produce them. Internal."""

__all__: list[str] = []
