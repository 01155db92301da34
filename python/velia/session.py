"""What goes on in Python while a run or a study does: its folder, progress and signals."""

import math
import numbers
import os
import shutil
import signal
import sys
import tempfile
import threading
import time
import weakref
from dataclasses import dataclass
from pathlib import Path
from types import FrameType
from typing import Any, Self

from velia.documents import AnyPath, path_of
from velia.errors import InputError, optional_module, warn_of

MOST_THREADS = 1024

#: Each stops a run with a checkpoint, unless the caller has chosen what it does.
USUAL_HANDLERS: dict[signal.Signals, Any] = {
    signal.SIGINT: signal.default_int_handler,
    **dict.fromkeys(
        (signal.SIGTERM, signal.SIGHUP, signal.SIGUSR1, signal.SIGUSR2, signal.SIGXCPU),
        signal.SIG_DFL,
    ),
}


def remove_scratch(path: Path, process: int) -> None:
    if os.getpid() == process:  # A forked process has a copy of the object.
        shutil.rmtree(path, ignore_errors=True)


class Folder:
    """With no path, a temporary one, which goes when nothing refers to this any more."""

    def __init__(self, path: AnyPath | None) -> None:
        self._removal = None
        if path is None:
            path = tempfile.mkdtemp(prefix="velia-")
            self._removal = weakref.finalize(self, remove_scratch, Path(path), os.getpid())
        self.path = path_of(path).absolute()

    def keep(self) -> None:
        if self._removal:
            self._removal.detach()

    def __reduce__(self) -> tuple[type["Folder"], tuple[Path]]:
        self.keep()  # Another process is to read it.
        return Folder, (self.path,)


@dataclass(frozen=True)
class Settings:
    folder: Path
    device: str
    threads: int
    force: bool
    resume: bool
    jobs: int = 0
    over_ranks: bool = False


def count_of(name: str, value: int | None) -> int:
    """Zero leaves the choice to the machine."""
    if value is None:
        return 0
    if not isinstance(value, numbers.Integral) or not 0 <= value <= MOST_THREADS:
        raise InputError(f"{name}: must be a whole number up to {MOST_THREADS}, not {value!r}")
    return int(value)


def folder_for(path: AnyPath | None, resume: bool) -> Folder:
    if resume and path is None:
        raise InputError("resume needs the folder to go on in: give folder=")
    return Folder(path)


def is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class Watch:
    """Shows progress, and says when to stop. The extension calls it, from any thread."""

    def __init__(self, folder: Folder, progress: bool | None, max_wall: float | None) -> None:
        if max_wall is not None and not (isinstance(max_wall, numbers.Real) and max_wall >= 0):
            raise InputError(f"max_wall: give a time in seconds, not {max_wall!r}")
        self._folder = folder
        self._deadline = time.monotonic() + (math.inf if max_wall is None else max_wall)
        self._signal: int | None = None
        self._caught: list[signal.Signals] = []
        self._is_main = threading.current_thread() is threading.main_thread()
        self._on_terminal = sys.stderr is not None and sys.stderr.isatty()
        self._has_line = False
        self._display: Any = None
        self.rewrites = self._on_terminal or is_in_notebook()
        # Runs in several threads would write over each other's lines.
        self.shows = self.rewrites and self._is_main if progress is None else bool(progress)

    def __enter__(self) -> Self:
        for number, usual in USUAL_HANDLERS.items():
            if self._is_main and signal.getsignal(number) == usual:
                signal.signal(number, self._on_signal)
                self._caught.append(number)
        if self.shows and is_in_notebook():
            display = optional_module("IPython.display").display
            self._display = display({"text/plain": "starting"}, raw=True, display_id=True)
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        for number in self._caught:
            signal.signal(number, USUAL_HANDLERS[number])
        if self._has_line:
            print(file=sys.stderr)
        if kind is not None and not issubclass(kind, Exception):
            self._folder.keep()
        if self._signal is None:
            return
        self._folder.keep()
        if self._signal == signal.SIGINT:
            raise KeyboardInterrupt(self._advice())
        os.write(2, f"{self._advice()}\n".encode())
        signal.raise_signal(self._signal)

    def _advice(self) -> str:
        return f"stopped early: go on with folder={str(self._folder.path)!r}, resume=True"

    def _on_signal(self, number: int, _frame: FrameType | None) -> None:
        # Raising here could cut an event in two. But a second Ctrl-C gets out of one that hangs.
        if self._signal == number == signal.SIGINT:
            raise KeyboardInterrupt
        self._signal = number

    def should_stop(self) -> bool:
        return self._signal is not None or time.monotonic() >= self._deadline

    def warn_of_stop(self) -> None:
        self._folder.keep()
        warn_of([self._advice()])

    def show(self, line: str) -> None:
        if self._display is not None:
            self._display.update({"text/plain": line}, raw=True)
        elif self._on_terminal:
            width = shutil.get_terminal_size().columns - 1
            print(f"\r{line[:width]}\033[K", end="", file=sys.stderr, flush=True)
            self._has_line = True
        else:
            print(line, file=sys.stderr, flush=True)
