"""A workbook's or a DataFrame's dates and numbers, as text that can be read in only one way."""

import re
from datetime import date, datetime


def cell_text(cell: object) -> str:
    if isinstance(cell, date):
        return (cell.date() if isinstance(cell, datetime) else cell).isoformat()
    if isinstance(cell, float):
        # A fourth decimal keeps 1.234 from being taken for a count in the thousands.
        return f"{cell:.0f}" if cell.is_integer() else re.sub(r"(\.\d{3})$", r"\g<1>0", repr(cell))
    return str(cell)
