"""The dashboard. Callbacks only translate and delegate. Internal."""

import os

# Dash reads this on import. dash-mantine-components 3 draws a blank page under the default React.
os.environ.setdefault("REACT_VERSION", "19.2.4")

__all__: list[str] = []
