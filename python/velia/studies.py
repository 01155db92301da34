"""The output of a study."""

import csv
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from velia import plots
from velia.outputs import Output, Table, read_table
from velia.runs import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TEXT_COLUMNS = ("status", "folder", "message")


def column_of(name: str, cells: list[str]) -> NDArray[Any]:
    if name not in TEXT_COLUMNS:
        try:
            return np.array([float(cell or "nan") for cell in cells])
        except ValueError:
            pass  # An input that takes text.
    # The mark keeps a spreadsheet from taking the text for a formula.
    return np.array([cell.removeprefix("'") for cell in cells])


class Study(Output):
    @property
    def inputs(self) -> list[str]:
        """The keys that vary."""
        return list(self.summary.get("inputs", []))

    @property
    def results(self) -> dict[str, dict[str, Any]]:
        """For each result its "values", its "order" and "error", or its "mean", "std" and so on."""
        return dict(self.summary.get("results", {}))

    @property
    def table(self) -> dict[str, NDArray[Any]]:
        """The columns of study.csv, with a value for each run, or NaN. pandas takes it as it is."""
        path = self._path("study.csv")
        if not path.exists():
            return {}
        with path.open(newline="", encoding="utf-8") as file:
            columns = zip(*csv.reader(file), strict=True)
            return {name: column_of(name, cells) for name, *cells in columns}

    @property
    def runs(self) -> list[Run]:
        """In the order of the table. A study of a model has none."""
        return [Run(self._owner, name) for name in self.table.get("folder", [])]

    @property
    def bands(self) -> dict[str, Table]:
        """The mean, deviation and quantiles along each series and profile, under uncertainty."""
        files = sorted(self._path("statistics").glob("*.bands.csv"))
        return {file.name.removesuffix(".bands.csv"): read_table(file) for file in files}

    def plot(self, *results: str, against: str | None = None) -> "Figure":
        """Those results, or else the first, against the input that takes the most values."""
        return plots.plot_study(self, results, against)

    def __repr__(self) -> str:
        return (
            f"<velia.Study of {self.summary.get('runs', 0)} runs, {self.status}, in {self.folder}>"
        )
