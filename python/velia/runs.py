"""The output of one run."""

import tomllib
from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING, Any
from xml.etree import ElementTree

import numpy as np

from velia import plots
from velia.errors import InputError
from velia.meshes import Fields, Interface
from velia.outputs import Array, Output, Table, numbers_in, read_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Run(Output):
    """Numbers are in the case's own units. For a short case in SI, `units_si` has those."""

    @property
    def results(self) -> dict[str, float]:
        return numbers_in(self.summary.get("results", {}))

    @property
    def errors(self) -> dict[str, float]:
        """The absolute uncertainty of each result, if a sequence of meshes found an answer."""
        return numbers_in(self.summary.get("errors", {}))

    @property
    def results_si(self) -> dict[str, float]:
        return numbers_in(self.summary.get("results_si", {}))

    @property
    def errors_si(self) -> dict[str, float]:
        return numbers_in(self.summary.get("errors_si", {}))

    @property
    def units_si(self) -> dict[str, float]:
        """The case's units of length, speed, time and pressure."""
        return numbers_in(self.summary.get("units_si", {}))

    @property
    def case(self) -> dict[str, Any]:
        """The general case as run."""
        return tomllib.loads(self._path("case.toml").read_text("utf-8"))

    @property
    def series(self) -> Table:
        """A value for each step, such as series["time"] and series["velocity_x"]."""
        return self._table("series.csv")

    @property
    def bubbles(self) -> Table:
        return self._table("bubbles.csv")

    @property
    def profile(self) -> Table:
        """Along the wall of a tube, or the interface of a cavity."""
        return self._table("wall.csv") or self._table("interface.csv")

    @property
    def probes(self) -> dict[str, Table]:
        files = sorted(self._path("probes").glob("*.csv"))
        return {file.stem: self._table(f"probes/{file.name}") for file in files}

    @property
    def field_times(self) -> Array:
        return np.array([time for time, _ in self._frames("fields")])

    @property
    def interface_times(self) -> Array:
        return np.array([time for time, _ in self._frames("interface")])

    def fields(self, frame: int = -1, *, time: float | None = None) -> Fields:
        """The leaf cells of the last frame, of the one with that number, or of one at `time`."""
        return Fields.read(self._files_of("fields", frame, time), self._dimensions())

    def interface(self, frame: int = -1, *, time: float | None = None) -> Interface:
        """Likewise the interface."""
        return Interface.read(self._files_of("interface", frame, time), self._dimensions())

    def solids(self) -> Interface:
        """The walls of the solids, with each one's number as "solid"."""
        path = self._path("solids.vtp")
        if not path.exists():
            raise InputError(f"{self.folder} has no solids")
        return Interface.read([path], self._dimensions())

    def plot(self, field: str = "speed") -> "Figure":
        """The last interface, in 2D over one of the fields, and the speed against time."""
        return plots.plot_run(self, field)

    def __repr__(self) -> str:
        lines = [f"<velia.Run, {self.status}, in {self.folder}>"]
        for name, value in self.results.items():
            error = f" +- {self.errors[name]:.2g}" if self.errors.get(name) else ""
            lines.append(f"{name:<21} {value:.6g}{error}")
        return "\n".join(lines + [f"warning: {warning}" for warning in self.warnings])

    def _table(self, name: str) -> Table:
        """It is read once, unless the run is still going on."""
        if not self.summary or name not in self._tables:
            self._tables[name] = read_table(self._path(name))
        return self._tables[name]

    def _dimensions(self) -> int:
        return 3 if self.case["geometry"] == "3d" else 2

    def _frames(self, name: str) -> list[tuple[float, list[Path]]]:
        """The time of each, and its parts."""
        listing = self._path(f"{name}.pvd")
        if not listing.exists():
            return []
        frames = defaultdict(list)
        for entry in ElementTree.parse(listing).iter("DataSet"):
            file = self.folder / entry.attrib["file"]
            frames[file.stem.partition("_")[0], float(entry.attrib["timestep"])].append(file)
        return [(time, files) for (_, time), files in frames.items()]

    def _files_of(self, name: str, frame: int, time: float | None) -> list[Path]:
        frames = self._frames(name)
        times = np.array([each for each, _ in frames])
        if not frames:
            raise InputError(f"{self.folder} has no {name} yet")
        if time is not None:
            frame = int(np.argmin(abs(times - time)))
            if not np.isclose(times[frame], time, rtol=1e-6, atol=0):
                raise InputError(
                    f"no {name} file has the time {time:g}, and the nearest has {times[frame]:.9g}"
                )
        if not isinstance(frame, int | np.integer) or not -len(frames) <= frame < len(frames):
            raise InputError(
                f"the frames of the {name} are 0 to {len(frames) - 1}, not {frame!r}: "
                "for a time, give time="
            )
        return frames[frame][1]
