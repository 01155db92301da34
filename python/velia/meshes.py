"""Fields and interfaces as arrays, in the laboratory frame."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from velia import _core
from velia.errors import InputError, optional_module
from velia.outputs import Array

if TYPE_CHECKING:
    import pyvista

WHOLE_ARRAYS = ("level", "outline", "solid")


@dataclass(frozen=True, repr=False, eq=False)
class Mesh:
    """Cells with values. mesh["pressure"] is mesh.data["pressure"]."""

    dimensions: int
    time: float
    #: Where the origin of a moving frame is.
    frame_position: Array
    #: Three coordinates for each, also in 2D.
    points: Array
    #: The points of cell n are corners[offsets[n] : offsets[n + 1]].
    corners: NDArray[np.int64]
    offsets: NDArray[np.int64]
    #: A value or a vector for each cell.
    data: dict[str, NDArray[Any]]

    @classmethod
    def read(cls, files: list[Path], dimensions: int) -> Self:
        """Joins the parts of one frame."""
        points, corners, offsets, data, moments = zip(*map(_core.read_mesh, files), strict=True)
        first_points = np.cumsum([0, *map(len, points[:-1])])
        sizes = np.concatenate([np.diff(each) for each in offsets])
        arrays = {name: np.concatenate([part[name] for part in data]) for name in data[0]}
        return cls(
            dimensions,
            float(moments[0]["TimeValue"][0]),
            moments[0]["frame_position"][0],
            np.concatenate(points),
            np.concatenate([own + first for own, first in zip(corners, first_points, strict=True)]),
            np.concatenate([[0], np.cumsum(sizes)]),
            {
                name: array.astype(int) if name in WHOLE_ARRAYS else array
                for name, array in arrays.items()
            },
        )

    @property
    def centres(self) -> Array:
        """The mean of each cell's corners."""
        if len(self) == 0:
            return np.empty((0, 3))
        sums = np.add.reduceat(self.points[self.corners], self.offsets[:-1])
        return np.asarray(sums / np.diff(self.offsets)[:, None])

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self.data:
            raise KeyError(f"there is no '{name}', but: {', '.join(self.data)}")
        return self.data[name]

    def __contains__(self, name: str) -> bool:
        return name in self.data

    def __repr__(self) -> str:
        kind, names = type(self).__name__, ", ".join(self.data)
        return f"<velia.{kind} at time {self.time:.6g}, {len(self)} cells with {names}>"

    def _counted_corners(self) -> NDArray[np.int64]:
        """As PyVista takes cells: for each, the number of its corners and then those."""
        return np.insert(self.corners, self.offsets[:-1], np.diff(self.offsets))

    def _add_data(self, mesh: Any) -> None:
        for name, values in self.data.items():
            mesh.cell_data[name] = values
        mesh.field_data["TimeValue"] = [self.time]


class Fields(Mesh):
    """The leaf cells: rectangles or boxes."""

    @property
    def sizes(self) -> Array:
        """Of each cell, along each of its axes."""
        # The corner opposite to the first, in VTK's order.
        opposite = 2 if self.dimensions == 2 else 6
        low, high = (self.points[self.corners[self.offsets[:-1] + n]] for n in (0, opposite))
        return np.asarray((high - low)[:, : self.dimensions])

    def to_pyvista(self) -> "pyvista.UnstructuredGrid":
        library = optional_module("pyvista")
        kind = library.CellType.QUAD if self.dimensions == 2 else library.CellType.HEXAHEDRON
        grid: pyvista.UnstructuredGrid = library.UnstructuredGrid(
            self._counted_corners(), np.full(len(self), kind), self.points
        )
        self._add_data(grid)
        return grid


class Interface(Mesh):
    """The facets: segments in 2D, and polygons in 3D."""

    @property
    def outlines(self) -> list[Array]:
        """The curves of a 2D interface, longest first, as points (x, y) with the gas on their left.

        A closed one repeats its first point. In a file whose facets have no "outline" array, the
        gas may be on either side.
        """
        if self.dimensions == 3:
            raise InputError("a 3D interface has no outlines: use to_pyvista().slice()")
        if len(self) == 0:
            return []
        return _core.outlines(self.points[self.corners].reshape(-1, 2, 3), "outline" in self)

    def to_pyvista(self) -> "pyvista.PolyData":
        library = optional_module("pyvista")
        cells = {"lines" if self.dimensions == 2 else "faces": self._counted_corners()}
        surface: pyvista.PolyData = (
            library.PolyData(self.points, **cells) if len(self) else library.PolyData()
        )
        self._add_data(surface)
        return surface
