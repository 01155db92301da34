"""Reduced models: answers in a moment, with no mesh."""

import json
from dataclasses import dataclass, field
from typing import Any

from velia import _core
from velia.documents import document_of
from velia.errors import warn_of
from velia.outputs import Table, numbers_in


@dataclass(frozen=True)
class Solution:
    name: str
    validity: str
    #: With their defaults.
    inputs: dict[str, float | str]
    results: dict[str, float]
    warnings: list[str]
    #: Empty if the model has none.
    profile: Table = field(repr=False)


def model(name: str, /, **inputs: Any) -> Solution:
    """Solves a reduced model, as in model("bretherton", Ca=0.001)."""
    text, profile = _core.model(name, document_of(None, inputs, name))
    summary = json.loads(text)
    warn_of(summary["warnings"])
    return Solution(
        summary["model"],
        summary["validity"],
        summary["inputs"],
        numbers_in(summary["results"]),
        summary["warnings"],
        profile,
    )


def models() -> dict[str, str]:
    """The purpose, the range and the inputs of each, by its name."""
    return _core.models()
