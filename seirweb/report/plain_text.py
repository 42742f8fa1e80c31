"""A report's opening as a few lines of text, for the terminal."""

from seirweb.report.blocks import Report, Tile
from seirweb.report.numbers import plural

_MOST_WARNINGS = 3


def summary(report: Report) -> list[str]:
    warnings = [f"Warning: {text}" for text in report.warnings[:_MOST_WARNINGS]]
    if left := len(report.warnings) - len(warnings):
        warnings.append(f"The dashboard and the briefing give {plural(left, 'more warning')}.")
    tiles = [f"  {tile_in_words(tile)}" for tile in report.tiles]
    lines = [report.findings[0], report.context, *tiles, *warnings, report.verdict or report.basis]
    return [line for line in lines if line]


def tile_in_words(tile: Tile) -> str:
    return f"{tile.value} {tile.label}" + (f" ({tile.interval})" if tile.interval else "")
