"""Each family writes its case for a drop of unit radius, or a layer of unit depth."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from random import Random

import numpy as np

from validation.exact.theory import Fluid, Layers, mode_amplitude, time_when
from validation.exact.writing import Setting, Sketch

Series = Callable[[str], list[float]]


@dataclass(frozen=True)
class Draw:
    """Ratios are of the drop, or the inner layer, to what is around it."""

    geometry: str
    viscosity_ratio: float
    density_ratio: float
    ohnesorge: float
    offset: float  # Of the interface from the mesh, from 0 to 1.

    @property
    def dimensions(self) -> int:
        return 2 if self.geometry == "planar" else 3

    @property
    def radius_squared(self) -> str:
        return "(X^2 + Y^2 + Z^2)" if self.geometry == "3d" else "(X^2 + Y^2)"

    def fluids(self, viscosity: float) -> tuple[Fluid, Fluid]:
        """With a unit viscosity outside, and the Ohnesorge number of this one at unit tension."""
        outer = (viscosity / self.ohnesorge) ** 2 / max(self.density_ratio, 1)
        return Fluid(outer * self.density_ratio, self.viscosity_ratio), Fluid(outer, 1)


class Family:
    geometries = ("planar", "axisymmetric", "3d")
    ohnesorge = (1e-3, 1e3)
    viscosity_ratios = (1e-4, 1e4)

    def __init__(self, draw: Draw) -> None:
        self.draw = draw

    @classmethod
    def drawn(cls, number: int, random: Random) -> "Family":
        def between(bounds: tuple[float, float]) -> float:
            return float(f"{math.exp(random.uniform(*map(math.log, bounds))):.2g}")

        ratios = between(cls.viscosity_ratios), between((1e-3, 1e3)), between(cls.ohnesorge)
        return cls(Draw(cls.geometries[number % len(cls.geometries)], *ratios, random.random()))

    def sketch(self, setting: Setting) -> Sketch:
        raise NotImplementedError

    def sketches(self, setting: Setting) -> list[Sketch]:
        """The errors are means over these runs."""
        return [self.sketch(setting)]

    def misses(self, series: Series) -> list[float]:
        """The relative errors of what the case is judged by."""
        raise NotImplementedError


def late_mean(series: Series, values: list[float]) -> float:
    """Over the second half of the run."""
    times = series("time")
    return float(np.mean(np.interp(np.linspace(0.5, 1, 200) * times[-1], times, values)))


class Hadamard(Family):
    """A drop settles in creeping flow. The sides, six radii off, have the exact velocity."""

    # Below this the drop would cross a cell in a million capillary steps.
    ohnesorge = (0.3, 1e3)

    @cached_property
    def speed(self) -> float:
        return 0.03 * min(1, self.draw.ohnesorge**2)

    @property
    def drag_ratio(self) -> float:
        """The ratio of viscosities that the outer flow has."""
        return self.draw.viscosity_ratio

    def sketch(self, setting: Setting) -> Sketch:
        draw, speed = self.draw, self.speed
        inside, outside = draw.fluids(1)
        ratio, d = self.drag_ratio, draw.dimensions
        # Outside, u = a U + b (U . r) r, with a Stokeslet and a dipole.
        along, square = f"(X - {speed} * S)", draw.radius_squared.replace("X", f"(X - {speed} * S)")
        outer = f"max({square}, 1)"
        if d == 3:
            force, dipole = (2 + 3 * ratio) / (4 + 4 * ratio), ratio / (4 + 4 * ratio)
            a = f"({force} / {outer}^0.5 + {dipole} / {outer}^1.5)"
            b = f"({force} / {outer}^1.5 - {3 * dipole} / {outer}^2.5)"
            weight = 6 * force
        else:
            # In a plane the flow far away is a matter of choice.
            force, dipole = 0.4, 0.2 * ratio / (1 + ratio)
            a = f"({1 - force + dipole} - {force / 2} * log({outer}) + {dipole} / {outer})"
            b = f"({force} / {outer} - {2 * dipole} / {outer}^2)"
            weight = 4 * force
        velocity = [f"{speed} * ({a} + {b} * {along}^2)"]
        velocity += [f"{speed} * {b} * {along} * {axis}" for axis in "YZ"]
        return Sketch(
            draw.geometry, inside, outside, f"1 - {draw.radius_squared}",
            low=[-6 - draw.offset / 8, 0, 0], high=[6 - draw.offset / 8, 6, 6],
            sides=dict.fromkeys(["x_min", "x_max", "y_max", "z_max"], velocity),
            gravity=weight * speed / (inside.density - outside.density),
            end=max(0.25 / speed, 20 / draw.ohnesorge**2),
            measures={"volume": "F", "flow": "F * U"},
        )  # fmt: skip

    def misses(self, series: Series) -> list[float]:
        return [late_mean(series, series("flow")) / series("volume")[0] / self.speed - 1]


class Mode(Family):
    """A drop's second mode relaxes to 1 / e, or rings for one period."""

    AMPLITUDE = 0.03

    @cached_property
    def fluids(self) -> tuple[Fluid, Fluid]:
        return self.draw.fluids(max(self.draw.viscosity_ratio, 1))

    def exact(self, time: float) -> float:
        return mode_amplitude(time, *self.fluids, self.draw.dimensions)

    @cached_property
    def end(self) -> float:
        fallen = time_when(self.exact, 1 / math.e)
        inside, outside = self.fluids
        d = self.draw.dimensions
        period = 2 * math.pi * math.sqrt((inside.density / 2 + outside.density / d) / (d + 1))
        return period if fallen < period and self.exact(period) > 1 / math.e else fallen

    def sketches(self, setting: Setting) -> list[Sketch]:
        """The theory is linear, and a sphere's mode has a quadratic term as large as the amplitude.
        That cancels between a long and a flat start. In a plane the two are the same."""
        signs = (1, -1) if self.draw.dimensions == 3 else (1,)
        return [self.deformed(sign * self.AMPLITUDE) for sign in signs]

    def deformed(self, amplitude: float) -> Sketch:
        draw, d = self.draw, self.draw.dimensions
        square = draw.radius_squared
        shape = f"({d} * X^2 / ({square} + 1e-12) - 1) / {d - 1}"
        return Sketch(
            draw.geometry, *self.fluids, f"1 + {amplitude} * {shape} - sqrt({square})",
            low=[0, 0, 0], high=[32, 32, 32], end=self.end,
            measures={"mode": f"F * ({d} * X^2 - {square})"},
        )  # fmt: skip

    def misses(self, series: Series) -> list[float]:
        times = np.linspace(0, self.end, 9)[1:]
        found = np.interp(times, series("time"), series("mode")) / series("mode")[0]
        exact = np.array([self.exact(time) for time in times])
        # Each by the largest amplitude that is still to come.
        return list((found - exact) / np.maximum.accumulate(np.abs(exact[::-1]))[::-1])


class Shear(Family):
    """In creeping shear a mobile drop deforms as Cox (1969) found, and a viscous one turns."""

    geometries = ("planar", "3d", "planar")
    ohnesorge = (30, 1e3)
    RATE = 0.04

    @cached_property
    def turns(self) -> bool:
        return self.draw.viscosity_ratio > 10

    @cached_property
    def response(self) -> tuple[float, float]:
        """The strain inside over that outside, and the rate at which a deformation relaxes."""
        ratio = self.draw.viscosity_ratio
        if self.draw.dimensions == 2:
            return 2 / (1 + ratio), 1 / (1 + ratio)
        return 5 / (2 * ratio + 3), 40 * (ratio + 1) / ((2 * ratio + 3) * (19 * ratio + 16))

    def sketch(self, setting: Setting) -> Sketch:
        draw = self.draw
        velocity = [f"{self.RATE} * Y", "0", "0"]
        return Sketch(
            draw.geometry, *draw.fluids(1), f"1 - {draw.radius_squared}",
            low=[-32, -32, 0], high=[32, 32, 32], velocity=velocity,
            sides=dict.fromkeys(["x_min", "x_max", "y_min", "y_max"], velocity),
            end=0.25 / self.RATE if self.turns else 1 / self.response[1],
            measures={"xy": "F * X * Y", "size": "F * (X^2 + Y^2)", "spin": "F * (Y * U - X * V)"},
        )  # fmt: skip

    def misses(self, series: Series) -> list[float]:
        size = series("size")[0]
        if self.turns:
            return [late_mean(series, series("spin")) / size / (self.RATE / 2) - 1]
        strain, relaxation = self.response
        rate = complex(relaxation, self.RATE)
        deformation = strain * self.RATE / 2 * (1 - np.exp(-rate * series("time")[-1])) / rate
        return [series("xy")[-1] / size / deformation.real - 1]


class Layered(Family):
    """A force starts two layers from rest, flat or as core and annulus, up to half their flow."""

    ohnesorge = (0.03, 1e3)

    @cached_property
    def edge(self) -> float:
        """The interface is off the mesh, as the depth is a whole number of cells."""
        return 2 + self.draw.offset / 2

    @cached_property
    def fluids(self) -> tuple[Fluid, Fluid]:
        return self.draw.fluids(min(self.draw.viscosity_ratio, 1))

    @cached_property
    def layers(self) -> Layers:
        return Layers(*self.fluids, self.edge, int(self.draw.geometry == "axisymmetric"))

    @cached_property
    def end(self) -> float:
        steady = self.layers.driven(1e30).sum()
        return time_when(lambda time: -self.layers.driven(time).sum(), -steady / 2)

    @cached_property
    def force(self) -> float:
        """With it the faster layer moves about its own depth."""
        return float(1 / (self.end * self.layers.driven(self.end).max()))

    def sketch(self, setting: Setting) -> Sketch:
        width = 8 / setting.cells
        return Sketch(
            self.draw.geometry, *self.fluids, "1 - Y",
            low=[0, 0, 0], high=[width, self.edge, width], is_periodic=True, is_uniform=True,
            sides={"y_max": ["0", "0", "0"]}, force=self.force, end=self.end,
            measures={"inner": "F", "inner_flow": "F * U",
                      "outer": "1 - F", "outer_flow": "(1 - F) * U"},
        )  # fmt: skip

    def misses(self, series: Series) -> list[float]:
        found = [series(f"{layer}_flow")[-1] / series(layer)[-1] for layer in ("inner", "outer")]
        return list(np.array(found) / (self.force * self.layers.driven(self.end)) - 1)


class Translation(Family):
    """A drop and all around it move as one, for a radius."""

    @cached_property
    def speed(self) -> float:
        """The Weber or the capillary number is 0.1."""
        viscosity = max(self.draw.viscosity_ratio, 1)
        return min(0.1, math.sqrt(0.1) * self.draw.ohnesorge) / viscosity

    def sketch(self, setting: Setting) -> Sketch:
        draw = self.draw
        return Sketch(
            draw.geometry, *draw.fluids(max(draw.viscosity_ratio, 1)), f"1 - {draw.radius_squared}",
            low=[-3 - draw.offset, 0, 0], high=[5 - draw.offset, 4, 4], is_periodic=True,
            velocity=[f"{self.speed}", "0", "0"], end=1 / self.speed,
            measures={"volume": "F", "flow": "F * U"},
        )  # fmt: skip

    def misses(self, series: Series) -> list[float]:
        return [late_mean(series, series("flow")) / series("volume")[0] / self.speed - 1]


class Conduction(Family):
    """A hot cylinder or sphere loses half its heat. The viscosity ratio is the conductivities'."""

    viscosity_ratios = (1e-3, 1e3)
    EDGE = 512

    @cached_property
    def conductors(self) -> tuple[Fluid, Fluid]:
        return Fluid(self.draw.density_ratio, self.draw.viscosity_ratio), Fluid(1, 1)

    @cached_property
    def layers(self) -> Layers:
        return Layers(*self.conductors, self.EDGE, self.draw.dimensions - 1)

    @cached_property
    def end(self) -> float:
        return time_when(self.layers.cooled, 0.5)

    def sketch(self, setting: Setting) -> Sketch:
        draw = self.draw
        inside, outside = self.conductors
        return Sketch(
            draw.geometry, Fluid(inside.density, 1), Fluid(1, 1), f"1 - {draw.radius_squared}",
            low=[0, 0, 0], high=[self.EDGE] * 3, tension=0, end=self.end,
            conductivities=(inside.viscosity, outside.viscosity),
            temperature=f"{draw.radius_squared} < 1 ? 1 : 0", measures={"heat": "F * H"},
        )  # fmt: skip

    def misses(self, series: Series) -> list[float]:
        return [series("heat")[-1] / series("heat")[0] / self.layers.cooled(self.end) - 1]


FAMILIES: list[type[Family]] = [Hadamard, Mode, Shear, Layered, Translation, Conduction]


def draw_cases(families: list[type[Family]], each: int, seed: int = 1) -> list[Family]:
    random = Random(seed)
    return [family.drawn(number, random) for number in range(each) for family in families]
