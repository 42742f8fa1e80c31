"""A report's opening as a few lines of text, for the terminal."""

from seirweb.report.blocks import Report, Tile


def summary(report: Report) -> list[str]:
    tiles = [f"  {tile_in_words(tile)}" for tile in report.tiles]
    warnings = [f"Warning: {text}" for text in report.warnings]
    lines = [report.findings[0], report.context, *tiles, *warnings, *report.trust]
    return list(filter(None, lines))


def tile_in_words(tile: Tile) -> str:
    return f"{tile.value} {tile.label}" + (f" ({tile.interval})" if tile.interval else "")
