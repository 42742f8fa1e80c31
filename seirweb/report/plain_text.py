"""A report's opening as a few lines of text, for the terminal."""

from seirweb.report.blocks import Report, Tile


def summary(report: Report) -> list[str]:
    tiles = [f"  {tile_in_words(tile)}" for tile in report.tiles]
    warnings = [f"Warning: {text}" for text in report.warnings]
    # With no verdict, the caveats and the basis have to say how far to trust the result.
    trust = [report.verdict] if report.verdict else [*report.caveats, report.basis]
    return list(filter(None, [report.findings[0], report.context, *tiles, *warnings, *trust]))


def tile_in_words(tile: Tile) -> str:
    return f"{tile.value} {tile.label}" + (f" ({tile.interval})" if tile.interval else "")
