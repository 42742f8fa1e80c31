"""What a change does, and which change would do most."""

__all__: list[str] = []
