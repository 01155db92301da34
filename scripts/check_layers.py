"""Fails if a source includes a file of a later layer. It may be given another tree."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

# Each uses only itself and those before it.
LAYERS = [
    "include/",
    "gpu/",
    "amr/",
    "models/",
    "core/case/",
    "core/vof/",
    "core/solids/",
    "core/flow/",
    "core/measure/",
    "core/physics/",
    "core/run/",
    "io/",
    "cases/",
    "study/",
    "app/",
    "python/",
]
# These serve every module, and so include none.
GENERAL = ("core/run/", "io/")
# And these do not even speak of one.
BLIND = ("core/flow/", "core/vof/")
MODULE_WORDS = re.compile(
    r"heat|temperature|vapour|phase.change|marangoni|held.interface|species|surfactant|rheology",
    re.I,
)
INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')


def layer_of(path: str) -> int | None:
    return next((n for n, layer in enumerate(LAYERS) if path.startswith(layer)), None)


def module_of(path: str) -> str | None:
    match = re.match(r"core/physics/(\w+)/", path)
    return match[1] if match else None


def fault_in_include(path: str, included: str, modules: list[str]) -> str | None:
    if ".." in included or included.startswith("tests/"):
        return "is not a path from the top of the project's sources"
    own, other = layer_of(path), layer_of(included)
    if own is None or other is None:
        return None
    if other > own:
        return f"is in {LAYERS[other]}, which comes after {LAYERS[own]}"
    module, used = module_of(path), module_of(included)
    if used is None or used == module:
        return None
    if path.startswith(GENERAL) or (module is None and own == other):
        return "belongs to one module, which this layer must not know"
    if module in modules and used in modules and modules.index(used) > modules.index(module):
        return "belongs to a module that comes later in core/run/modules.cpp"
    return None


def faults_in(root: Path) -> Iterator[str]:
    modules = re.findall(r"(\w+)_module\(\),", (root / "core/run/modules.cpp").read_text())
    for top in dict.fromkeys(layer.split("/")[0] for layer in LAYERS):
        for file in sorted((root / top).rglob("*")):
            if file.suffix not in (".h", ".cpp", ".cu"):
                continue
            path = file.relative_to(root).as_posix()
            if layer_of(path) is None:
                yield f"{path}: this is in no layer"
            for number, line in enumerate(file.read_text().splitlines(), 1):
                include = INCLUDE.match(line)
                if include and (fault := fault_in_include(path, include[1], modules)):
                    yield f"{path}:{number}: {include[1]} {fault}"
                if path.startswith(BLIND) and (word := MODULE_WORDS.search(line)):
                    yield f"{path}:{number}: '{word[0]}' is a module's matter"


if __name__ == "__main__":
    faults = list(faults_in(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent.parent))
    sys.exit("\n".join(faults) or 0)
