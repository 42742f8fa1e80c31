"""Messages that were written for the command line, as a page should put them."""

import re

_BUTTON = "press “Download public data”, here or else on Explore"
_ON_A_PAGE = (
    (r"Run `seirweb data fetch`[^.]*\.", f"To get it, {_BUTTON}."),
    (r"run `seirweb data fetch`", _BUTTON),
    (r" \(`seirweb data fetch`\)", " with “Download public data”"),
    (r"`--rt-prior dates`, or ", ""),
    (
        r"(?:with|give it as) --(?:deaths|admissions|population)(?: FILE)?",
        "on the page “Your data”",
    ),
    # What is left offers a command as one more way, and the sentence can go. No button brings
    # files by hand.
    (r"(?<=\.) (?!To bring)[^.`]*`seirweb [^`]*`[^.]*\.", ""),
)


def on_a_page(message: str) -> str:
    for pattern, words in _ON_A_PAGE:
        message = re.sub(pattern, words, message)
    return message


def in_per_cent(message: str) -> str:
    """A limit on a fraction, for a field that shows it times 100."""
    limit = r"(?<=Enter )(a number (?:above|below) )?(\d[\d.]*\d|\d)(?= or less| or more|\.$)"
    return re.sub(limit, lambda found: f"{found[1] or ''}{100 * float(found[2]):g}%", message)
