"""A case with events of the caller's own, as in include/velia/velia.h."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from velia import _core
from velia._core import Document, State
from velia.documents import AnyPath, Keys, document_of, override, path_of
from velia.errors import InputError, RunError, warn_of
from velia.runs import Run
from velia.session import Settings, Watch, count_of, folder_for

Action = Callable[[State], object]


@dataclass(frozen=True)
class When:
    """An event runs at each of these times and steps, if `condition` holds then.

    With `condition` alone it runs each time that this becomes true.
    """

    every: float = 0
    every_steps: int = 0
    at: Sequence[float] | float = ()
    condition: Callable[[State], object] | None = None

    def __post_init__(self) -> None:
        times = tuple(np.asarray(self.at, dtype=float).ravel().tolist())
        if not all(0 <= value < math.inf for value in (self.every, self.every_steps, *times)):
            raise InputError(f"{self}: times and steps must be finite, and not negative")
        if self.every_steps != int(self.every_steps):
            raise InputError(f"every_steps: must be a whole number, not {self.every_steps}")
        if self.condition is not None and not callable(self.condition):
            raise InputError("condition: give a function of the state")
        if not (self.every or self.every_steps or times or self.condition):
            raise InputError("an event needs a schedule: every, every_steps, at or condition")
        object.__setattr__(self, "every", float(self.every))
        object.__setattr__(self, "every_steps", int(self.every_steps))
        object.__setattr__(self, "at", times)


class Experiment:
    """From the text of a case file, a dictionary, or keywords."""

    def __init__(self, case_text: str | Keys | None = None, /, **keys: Any) -> None:
        self._events: list[tuple[When, Action]] = []
        if isinstance(case_text, str):
            self._document = Document.parse(case_text, "case")
            override(self._document, keys, "keyword")
        else:
            self._document = document_of(case_text, keys, "case")

    @classmethod
    def from_file(cls, path: AnyPath) -> Self:
        return cls._of(Document.read(path_of(path)))

    @classmethod
    def _of(cls, document: Document) -> Self:
        experiment = cls()
        experiment._document = document
        return experiment

    def set(self, assignment: str | Keys) -> None:
        """As the program's --set: "time.end=2", or {"time.end": 2}."""
        if isinstance(assignment, str):
            self._document.assign(assignment)
        else:
            override(self._document, assignment, "set")

    def add_event(self, when: When, action: Action) -> None:
        """`action` is given the `State`. What it raises ends the run, and reaches the caller."""
        if not isinstance(when, When) or not callable(action):
            raise InputError("an event is a velia.When and a function of the state")
        self._events.append((when, action))

    def run(
        self,
        folder: AnyPath | None = None,
        *,
        force: bool = False,
        resume: bool = False,
        device: str = "auto",
        threads: int | None = None,
        max_wall: float | None = None,
        progress: bool | None = None,
        over_ranks: bool = False,
    ) -> Run:
        """With the settings of `velia.run`. Any number may run at once, on threads of their own."""
        if over_ranks and folder is None:
            raise InputError("over_ranks needs a folder that all ranks see: give folder=")
        output = folder_for(folder, resume)
        settings = Settings(
            output.path,
            str(device),
            count_of("threads", threads),
            bool(force),
            bool(resume),
            over_ranks=bool(over_ranks),
        )
        try:
            with Watch(output, progress, max_wall) as watch:
                stopped = _core.run(self._document.copy(), list(self._events), settings, watch)
        except RunError as error:
            if error.run is None and (output.path / "case.toml").exists():
                error.run = Run(output)
            raise
        run = Run(output)
        warn_of(run.warnings)
        if stopped:
            watch.warn_of_stop()
        return run
