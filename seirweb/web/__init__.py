"""The Dash app: pages and components. Callbacks only translate and delegate."""

import io
import os
import sys
from contextlib import redirect_stdout
from importlib import import_module

__all__: list[str] = []

# dash-mantine-components 3 draws a blank page under Dash's default React 18.
_REACT = "19.2.4"

if "dash" in sys.modules:  # Dash reads REACT_VERSION only on import, and has no other public way.
    import_module("dash._dash_renderer")._set_react_version(_REACT)
else:
    os.environ["REACT_VERSION"] = _REACT
    with redirect_stdout(io.StringIO()):  # It announces the choice.
        import_module("dash")
    del os.environ["REACT_VERSION"]
