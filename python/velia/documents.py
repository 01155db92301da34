"""From paths, dictionaries and keywords to a case or a study."""

import numbers
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from velia._core import Document
from velia.errors import InputError

AnyPath = str | os.PathLike[str]
Keys = Mapping[str, Any]

DEEPEST_NESTING = 16


def plain(value: Any, path: str, depth: int = 0) -> Any:
    """The value in the five types of TOML. `path` is for messages."""
    if depth > DEEPEST_NESTING:
        raise InputError(f"{path}: this nests deeper than the limit of {DEEPEST_NESTING}")
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, bool | str):
        return value
    if isinstance(value, numbers.Real):
        return float(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return nested(value, path, depth + 1)
    if isinstance(value, Sequence) and not isinstance(value, bytes):
        return [plain(entry, f"{path}.{n}", depth + 1) for n, entry in enumerate(value)]
    if callable(value):
        raise InputError(f"{path}: give an expression as text, such as '1 - x^2', not a function")
    raise InputError(
        f"{path}: must be a number, text, a list or a dict, not {type(value).__name__}"
    )


def entries(keys: Keys, path: str = "", depth: int = 0) -> Iterator[tuple[str, Any]]:
    """Those that are given: None stands for a key that is left out."""
    for key, value in keys.items():
        own_path = f"{path}.{key}" if path else key
        if not isinstance(key, str):
            raise InputError(f"{own_path}: a key must be text")
        if value is not None:
            yield key, plain(value, own_path, depth)


def merge(table: dict[str, Any], key: str, value: Any) -> None:
    if isinstance(table.get(key), dict) and isinstance(value, dict):
        for inner, entry in value.items():
            merge(table[key], inner, entry)
    elif key in table:
        raise InputError(f"the key '{key}' is given twice")
    else:
        table[key] = value


def nested(keys: Keys, path: str = "", depth: int = 0) -> dict[str, Any]:
    """As in TOML, the key "time.end" is `end` in the table `time`."""
    table: dict[str, Any] = {}
    for key, value in entries(keys, path, depth):
        first, _, rest = key.partition(".")
        merge(table, first, nested({rest: value}, first, depth + 1) if rest else value)
    return table


def override(document: Document, keys: Keys, where: str, prefix: str = "") -> None:
    """A dictionary changes the keys that it names, and leaves the rest of their table."""
    if not isinstance(keys, Mapping):
        raise InputError(f"{where}: give a dict, such as {{'time.end': 2}}")
    for key, value in entries(keys, prefix.rstrip(".")):
        if isinstance(value, dict) and value and not is_one_value(value):
            override(document, value, where, f"{prefix}{key}.")
        else:
            document.set(prefix + key, value, where)


def is_one_value(table: dict[str, Any]) -> bool:
    """A side with its type, a distribution and a range each replace all that stood there."""
    return any(
        not isinstance(table.get(key, {}), dict | list) for key in ("type", "distribution", "from")
    )


def document_of(source: AnyPath | Keys | None, keys: Keys, name: str) -> Document:
    """Keywords override a file or a dictionary, and alone they are the whole document."""
    if source is None:
        return Document.of(nested(keys), name)
    if isinstance(source, Mapping):
        document = Document.of(nested(source), name)
    elif isinstance(source, str) and "\n" in source:
        document = Document.parse(source, name)
    elif isinstance(source, str | os.PathLike):
        document = Document.read(path_of(source))
    else:
        raise InputError(f"a {name} is a path, TOML or a dict, not {type(source).__name__}")
    override(document, keys, "keyword")
    return document


def path_of(path: AnyPath) -> Path:
    return Path(path).expanduser()


def place_of(source: AnyPath | Keys | None) -> Path:
    """A path in the folder from which the document's own paths start."""
    if source is None or isinstance(source, Mapping) or "\n" in os.fspath(source):
        return Path("study")
    return path_of(source)
