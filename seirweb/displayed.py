"""What every study's result offers in a notebook. `report.notebook` does the work."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure


class Displayed:
    scenario: Any

    def disparities(self, reference: str | None = None) -> "pd.DataFrame":
        """One row a group. Each measure's 90% interval is in its `_q05` and `_q95` columns.

        In the main study, `reference` names the group that the others are compared with.
        """
        table: pd.DataFrame = _notebook().disparities(self, reference)
        return table

    def figure(self, name: str | None = None, *, reference: str | None = None) -> "Figure":
        """One of the page's Plotly figures, named as in `figure_names`; by default the first."""
        return _notebook().figure(self, name, reference)

    def figure_names(self) -> dict[str, str]:
        """Each figure's title, by its name. This draws them all, which takes a few seconds."""
        return {figure.key: figure.title for figure in _notebook().figures(self, None)}

    def __repr__(self) -> str:
        synthetic = ", synthetic data" if self.scenario.synthetic else ""
        return f"<seirweb {self.scenario.study} result: {self.scenario.name!r}{synthetic}>"

    def _repr_html_(self) -> str:
        return str(_notebook().opening(self))


def _notebook() -> Any:
    from seirweb.report import notebook

    return notebook
