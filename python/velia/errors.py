"""What Velia raises and warns of."""

import importlib
import inspect
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from velia.runs import Run


class InputError(ValueError):
    """What was asked for is malformed or impossible. Nothing has been changed."""


class RunError(RuntimeError):
    """A run could not go on."""

    #: What it left, if it had begun.
    run: "Run | None" = None


class RunWarning(UserWarning):
    """A reason to be wary of an answer."""


def warn_of(messages: Iterable[str]) -> None:
    """Each is laid at the caller's line, and is shown again for the next run from that line."""
    frame = inspect.currentframe()
    while frame and frame.f_back and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        frame = frame.f_back
    file, line = (frame.f_code.co_filename, frame.f_lineno) if frame else (__file__, 1)
    for message in messages:
        warnings.warn_explicit(message, RunWarning, file, line)


def optional_module(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        package = name.partition(".")[0]
        raise ModuleNotFoundError(f"this needs {package}: pip install {package}") from error
