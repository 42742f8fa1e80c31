"""What would narrow a gap: the levers, the presets, their effects and their ranking."""

__all__: list[str] = []
