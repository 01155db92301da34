"""What the folders of runs and of studies have in common."""

import html
import json
import math
import shutil
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from velia.documents import AnyPath
from velia.errors import InputError
from velia.session import Folder

Array = NDArray[np.float64]
Table = dict[str, Array]

FRAME = (
    '<iframe srcdoc="{}" style="width: 100%; height: 800px; border: 0" onload="this.style.height'
    " = this.contentDocument.documentElement.scrollHeight + 'px'\"></iframe>"
)


def read_table(path: Path) -> Table:
    """The columns of a CSV file of numbers, or none if there is no file."""
    if not path.exists():
        return {}
    # What follows the last line's end is still being written.
    lines = path.read_text().split("\n")[:-1]
    names = lines[0].split(",") if lines else []
    if len(lines) < 2:
        return {name: np.empty(0) for name in names}
    try:
        return dict(zip(names, np.loadtxt(lines[1:], delimiter=",", ndmin=2).T.copy(), strict=True))
    except ValueError as error:
        raise InputError(f"{path} is damaged: {error}") from error


def numbers_in(table: dict[str, float | None]) -> dict[str, float]:
    """JSON has null for what is not a number."""
    return {name: math.nan if value is None else value for name, value in table.items()}


class Output:
    def __init__(self, folder: Folder, subfolder: str = "") -> None:
        self._owner = folder
        self._tables: dict[str, Table] = {}
        #: Where the files are.
        self.folder = folder.path / subfolder
        self._stamp = self._summary_stamp()
        #: summary.json. It is empty until there is one.
        self.summary: dict[str, Any] = {}
        path = self.folder / "summary.json"
        try:
            self.summary = json.loads(path.read_bytes()) if self._stamp else {}
        except ValueError as error:
            raise InputError(f"{path} is damaged: {error}") from error

    @property
    def status(self) -> str:
        """As in summary.json, or "unfinished" if there is none."""
        return str(self.summary.get("status", "unfinished"))

    @property
    def warnings(self) -> list[str]:
        return list(self.summary.get("warnings", []))

    def save(self, folder: AnyPath) -> Self:
        """Copies the output to a new folder, and opens that."""
        target = Folder(folder)
        if target.path.exists():
            raise InputError(f"{folder} exists: choose another name")
        shutil.copytree(self._path(""), target.path)
        return type(self)(target)

    def _summary_stamp(self) -> int | None:
        path = self.folder / "summary.json"
        return path.stat().st_mtime_ns if path.exists() else None

    def _path(self, name: str) -> Path:
        """A file that is read later must be of the same run as the summary."""
        if self._stamp is not None and self._stamp != self._summary_stamp():
            raise InputError(f"{self.folder} has changed since it was opened: open it again")
        return self.folder / name

    def _repr_html_(self) -> str | None:
        report = self._path("report.html")
        return FRAME.format(html.escape(report.read_text("utf-8"))) if report.exists() else None
