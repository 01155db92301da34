"""The extension module, which python/bindings/ defines."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from velia.experiment import When
from velia.session import Settings, Watch

version: str

class Document:
    @staticmethod
    def of(keys: dict[str, Any], name: str, /) -> Document: ...
    @staticmethod
    def parse(text: str, name: str, /) -> Document: ...
    @staticmethod
    def read(path: Path, /) -> Document: ...
    def copy(self) -> Document: ...
    def set(self, path: str, value: Any, where: str, /) -> None: ...
    def assign(self, assignment: str, /) -> None: ...

class PointValues:
    """The solution at a point, in the laboratory frame."""

    @property
    def gas_fraction(self) -> float: ...
    @property
    def velocity(self) -> list[float]: ...
    @property
    def pressure(self) -> float: ...
    @property
    def temperature(self) -> float: ...

class State:
    """A running case, as an event sees it."""

    def value(self, name: str) -> float:
        """Any variable that the case's expressions could read, such as 'time'."""

    def set(self, name: str, value: float) -> None:
        """Expressions see this from the next step, if it is in [variables]."""

    def integrate(self, integrand: str) -> float:
        """The volume integral of an expression, such as 'rho * u^2 / 2'."""

    def probe(self, point: Sequence[float] | NDArray[np.float64]) -> PointValues:
        """At a point of the domain, which moves with the frame."""

    def stop(self) -> None:
        """Ends the run after this step."""

def check(document: Document, path: Path, /) -> tuple[str, list[str]]: ...
def main(words: list[bytes], /) -> int: ...
def model(name: str, inputs: Document, /) -> tuple[str, dict[str, NDArray[np.float64]]]: ...
def models() -> dict[str, str]: ...
def outlines(segments: NDArray[np.float64], oriented: bool, /) -> list[NDArray[np.float64]]: ...
def read_mesh(
    path: Path, /
) -> tuple[
    NDArray[np.float64],
    NDArray[np.int64],
    NDArray[np.int64],
    dict[str, NDArray[np.float64]],
    dict[str, NDArray[np.float64]],
]: ...
def run(
    document: Document,
    events: list[tuple[When, Callable[[State], object]]],
    settings: Settings,
    watch: Watch,
    /,
) -> bool: ...
def study(
    document: Document, path: Path, shard: str, settings: Settings, watch: Watch, /
) -> tuple[bool, list[str]]: ...
