"""From a sketch of a case to its file, in any of the ways that must not change the answer."""

import json
import re
from dataclasses import dataclass, field

from validation.exact.theory import Fluid


@dataclass(frozen=True)
class Setting:
    cells: int
    swaps: bool = False  # Whether the drop is the "liquid".
    length: float = 1
    time: float = 1
    density: float = 1
    # Everything also moves along x, this far in the run. With a number, a case that mirrors in x is
    # solved whole.
    travel: float | None = None
    outputs: int = 0
    max_dt: float | None = None


@dataclass(frozen=True)
class Solute:
    """It starts in the drop, at one. Pairs are for the inside and the outside."""

    diffusivities: tuple[float, float]
    partition: float  # Inside over outside.


@dataclass(frozen=True)
class Cover:
    """An even surfactant, with the linear law."""

    elasticity: float
    diffusivity: float


@dataclass(frozen=True)
class Paste:
    """Herschel and Bulkley's law, with a fluid's viscosity as its consistency."""

    index: float
    least_rate: float  # Added to the shear rate, to bound the viscosity.
    yield_stress: float = 0


@dataclass(frozen=True)
class Sketch:
    """Expressions read the place X, Y, Z, the time S, the velocity U, V, the drop's share F, its
    temperature H and its concentration C. Sides that have no velocity are planes of symmetry."""

    geometry: str
    inside: Fluid
    outside: Fluid
    drop: str
    low: list[float]
    high: list[float]
    end: float
    measures: dict[str, str]
    sides: dict[str, list[str]] = field(default_factory=dict)
    velocity: list[str] = field(default_factory=lambda: ["0", "0", "0"])
    is_periodic: bool = False
    is_uniform: bool = False
    tension: float = 1
    gravity: float = 0
    force: float = 0
    conductivities: tuple[float, float] | None = None
    temperature: str = ""
    solute: Solute | None = None
    cover: Cover | None = None
    pastes: tuple[Paste, Paste] | None = None


class Writer:
    def __init__(self, sketch: Sketch, setting: Setting) -> None:
        self.sketch, self.setting = sketch, setting
        self.axes = "xyz" if sketch.geometry == "3d" else "xy"
        self.speed = setting.length / setting.time
        self.stress = setting.density * self.speed**2
        self.drift = (setting.travel or 0) / sketch.end
        self.names = ("liquid", "gas") if setting.swaps else ("gas", "liquid")
        self.unfolds = setting.travel is not None and sketch.low[0] == 0 and not sketch.is_periodic

    def expression(self, text: str) -> str:
        length, time = self.setting.length, self.setting.time
        drift = f" - {self.drift / time} * t" if self.drift else ""
        names = {
            "X": f"(x / {length}{drift})",
            "Y": f"(y / {length})",
            "Z": f"(z / {length})",
            "S": f"(t / {time})",
            "U": f"(u / {self.speed} - {self.drift})",
            "V": f"(v / {self.speed})",
            "F": "(1 - f)" if self.setting.swaps else "f",
            "H": f"T_{self.names[0]}",
            "C": f"solute_{self.names[0]}",
        }
        return re.sub("[XYZSUVFHC]", lambda match: names[match[0]], text)

    def vector(self, velocity: list[str]) -> list[str]:
        parts = [f"{velocity[0]} + {self.drift}", *velocity[1 : len(self.axes)]]
        return [self.expression(f"{self.speed} * ({part})") for part in parts]

    def along_x(self, value: float) -> list[float]:
        return [value, 0, 0][: len(self.axes)]

    def fluids(self) -> dict[str, object]:
        sketch, setting = self.sketch, self.setting
        viscosity = self.stress * setting.time
        keys: dict[str, object] = {
            "fluids.surface_tension": sketch.tension * self.stress * setting.length,
            "fluids.gravity": self.along_x(sketch.gravity * self.speed / setting.time),
            "fluids.force": self.along_x(sketch.force * self.stress / setting.length),
        }
        for number, fluid in enumerate((sketch.inside, sketch.outside)):
            table = f"fluids.{self.names[number]}"
            keys[f"{table}.density"] = fluid.density * setting.density
            keys[f"{table}.viscosity"] = fluid.viscosity * viscosity
            if sketch.conductivities:
                keys[f"{table}.conductivity"] = sketch.conductivities[number] * viscosity
                keys[f"{table}.heat_capacity"] = 1
            if sketch.pastes:
                paste = sketch.pastes[number]
                rate = f"(shear_rate * {setting.time} + {paste.least_rate})"
                law = f"{fluid.viscosity * viscosity} * {rate}^({paste.index - 1})"
                keys[f"{table}.viscosity"] = law
                keys[f"{table}.yield_stress"] = paste.yield_stress * self.stress
        return keys

    def surfactant(self, cover: Cover) -> dict[str, object]:
        clean = self.sketch.tension + cover.elasticity
        return {
            "fluids.surface_tension": clean * self.stress * self.setting.length,
            "surfactant.initial": 1,
            "surfactant.law": "linear",
            "surfactant.elasticity": cover.elasticity / clean,
            "surfactant.diffusivity": cover.diffusivity * self.speed * self.setting.length,
        }

    def species(self, solute: Solute) -> list[str]:
        solubility = solute.partition if self.setting.swaps else 1 / solute.partition
        lines = ["[[species]]", 'name = "solute"', f"solubility = {solubility}"]
        for name, diffusivity in zip(self.names, solute.diffusivities, strict=True):
            lines.append(f"{name}_diffusivity = {diffusivity * self.speed * self.setting.length}")
        return [*lines, f"initial_{self.names[0]} = 1"]

    def sides(self) -> dict[str, object]:
        keys: dict[str, object] = {}
        for side in (f"{axis}_{end}" for axis in self.axes for end in ("min", "max")):
            if side in self.sketch.sides:
                is_wall = self.sketch.sides[side] == ["0", "0", "0"]
                keys[f"boundary.{side}.type"] = "wall" if is_wall else "velocity"
                keys[f"boundary.{side}.velocity"] = self.vector(self.sketch.sides[side])
            elif side[0] == "x" and (self.sketch.is_periodic or self.unfolds):
                keys[f"boundary.{side}"] = "periodic"
            elif side != "y_min" or self.sketch.geometry != "axisymmetric":
                keys[f"boundary.{side}"] = "slip"
        return keys

    def text(self) -> str:
        sketch, setting = self.sketch, self.setting
        low = [-sketch.high[0] if self.unfolds else sketch.low[0], *sketch.low[1:]]
        axes = range(len(self.axes))
        keys: dict[str, object] = {
            "geometry": sketch.geometry,
            "domain.origin": [low[axis] * setting.length for axis in axes],
            "domain.size": [(sketch.high[axis] - low[axis]) * setting.length for axis in axes],
            **self.fluids(),
            **self.sides(),
            "initial.gas": self.expression(f"{'-' if setting.swaps else ''}({sketch.drop})"),
            "initial.velocity": self.vector(sketch.velocity),
            "mesh.finest": setting.length / setting.cells,
            "time.end": sketch.end * setting.time,
        }
        if sketch.is_uniform:
            keys["mesh.coarsest"] = keys["mesh.finest"]
        if sketch.temperature:
            keys["initial.temperature"] = self.expression(sketch.temperature)
        if setting.max_dt:
            keys["time.max_dt"] = setting.max_dt
        if sketch.cover:
            keys |= self.surfactant(sketch.cover)
        lines = [f"{key} = {json.dumps(value)}" for key, value in keys.items()]
        if sketch.solute:
            lines += self.species(sketch.solute)
        lines += ["[[event]]", "every_steps = 1"]
        lines += [
            f'measure.{name} = "{self.expression(text)}"' for name, text in sketch.measures.items()
        ]
        # Two series of outputs, which now and then all but coincide.
        for count in (setting.outputs, 1.0001 * setting.outputs / 3) if setting.outputs else ():
            lines += ["[[event]]", f"every = {sketch.end * setting.time / count}", 'do = "bubbles"']
        return "\n".join(lines) + "\n"
