"""What surrounds every page, and how a page talks to it.

A page's callback never lists the shell's components as outputs beside its own, because Dash would
run it on other pages too and fail. It calls `notify` and `go`.
"""

from dash import Dash, Input, Output, dcc, set_props

from seirweb.messages import Sentence
from seirweb.web.wording import on_a_page

URL, NOTICE, PAGE, NAVIGATION = "url", "notice", "page", "navigation"
FILE = "file"
# The result last on show, as a `DrawnState`, which Compare and the briefing start from.
SHOWN = "shown"
REFERENCE = "chosen_reference"  # the reference group, once the visitor has chosen one


def publish(app: Dash, drawn: str) -> None:
    """Keep SHOWN equal to a page's store of what it has drawn.

    A redraw cannot set it itself: Dash drops the outputs of one that is overtaken, but not its
    `set_props`, so a link or a briefing could be of a result that is no longer on show.
    """
    app.clientside_callback(
        f"data => {{ dash_clientside.set_props('{SHOWN}', {{data}}); return false; }}",
        Output(drawn, "clear_data"),
        Input(drawn, "data"),
    )


def notify(text: Sentence) -> None:
    """Show a message at the top, until the page changes."""
    set_props(NOTICE, {"children": on_a_page(text)})


def send(content: bytes, name: str) -> None:
    """Have the browser save a file."""
    set_props(FILE, {"data": dcc.send_bytes(content, name)})


def go(address: str) -> None:
    """Open an address from `addresses`, without reloading."""
    pathname, mark, search = address.partition("?")
    set_props(URL, {"pathname": pathname, "search": mark + search})
