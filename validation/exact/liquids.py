"""The families with a species, a surfactant and a viscosity that varies."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.integrate import cumulative_trapezoid

from validation.exact.families import Conduction, Family, Hadamard, Series
from validation.exact.theory import Fluid
from validation.exact.writing import Cover, Paste, Setting, Sketch, Solute


class Release(Conduction):
    """A cylinder or sphere loses half its solute. The density ratio is Henry's constant."""

    def sketch(self, setting: Setting) -> Sketch:
        inside, _ = self.conductors
        return replace(
            super().sketch(setting), conductivities=None, temperature="",
            solute=Solute((inside.viscosity / inside.density, 1), inside.density),
            measures={"solute_left": "F * C"},
        )  # fmt: skip

    def misses(self, series: Series) -> list[float]:
        left = series("solute_left")
        return [left[-1] / left[0] / self.layers.cooled(self.end) - 1]


class Retarded(Hadamard):
    """A surfactant that diffuses fast acts as a greater viscosity inside (Levich 1962)."""

    viscosity_ratios = (1e-4, 1)
    PECLET = 0.05

    @cached_property
    def added_ratio(self) -> float:
        return float(0.3 * 10**self.draw.offset)

    @property
    def drag_ratio(self) -> float:
        return self.draw.viscosity_ratio + self.added_ratio

    def sketch(self, setting: Setting) -> Sketch:
        diffusivity = self.speed / self.PECLET
        elasticity = self.draw.dimensions * diffusivity * self.added_ratio
        return replace(super().sketch(setting), cover=Cover(elasticity, diffusivity))


class Thinning(Family):
    """A force drives a core with a power law, in a layer that also has a yield stress.

    The stress at the interface is one. The viscosity ratio is that of the consistencies.
    """

    viscosity_ratios = (1e-2, 1e2)
    EDGE = 2.5

    @cached_property
    def power(self) -> int:
        return int(self.draw.geometry == "axisymmetric")

    @cached_property
    def consistencies(self) -> tuple[float, float]:
        return self.draw.viscosity_ratio, 1

    @cached_property
    def pastes(self) -> tuple[Paste, Paste]:
        """The indices are from 0.4 to 1.6, and the layer may have a plug beside the core."""
        share = self.draw.offset
        index = 0.4 + 1.2 * share
        least_rate = 1e-3 * self.draw.viscosity_ratio ** (-1 / index)
        return Paste(index, least_rate), Paste(1.6 - 1.2 * share, 1e-3, 1.5 * share)

    @cached_property
    def depth(self) -> float:
        """Of the core, which is off the mesh."""
        return 1 + self.draw.offset / 16

    def rates(self, layer: int, stresses: np.ndarray) -> np.ndarray:
        paste = self.pastes[layer]
        rates = np.append(0, np.geomspace(1e-6, 1e9, 100_000) * paste.least_rate)
        viscous = (
            self.consistencies[layer] * rates * (rates + paste.least_rate) ** (paste.index - 1)
        )
        return np.interp(stresses - paste.yield_stress, viscous, rates)

    @cached_property
    def speeds(self) -> list[float]:
        """The mean of each layer."""
        means, at_edge = [], 0.0
        for layer, bounds in ((1, (self.EDGE, self.depth)), (0, (self.depth, 0))):
            heights = np.linspace(*bounds, 20_001)
            rates = self.rates(layer, heights / self.depth)
            speeds = at_edge - cumulative_trapezoid(rates, heights, initial=0)
            means.append(float(np.average(speeds, weights=heights**self.power)))
            at_edge = speeds[-1]
        return means[::-1]

    def sketch(self, setting: Setting) -> Sketch:
        width = 8 / setting.cells
        # The flow starts in a small part of the run.
        end = 1 / self.speeds[0]
        density = 1e-3 * end**2
        inside, outside = (Fluid(density, consistency) for consistency in self.consistencies)
        return Sketch(
            self.draw.geometry, inside, outside, f"{self.depth} - Y",
            low=[0, 0, 0], high=[width, self.EDGE, width], is_periodic=True, is_uniform=True,
            sides={"y_max": ["0", "0", "0"]}, force=(1 + self.power) / self.depth, end=end,
            pastes=self.pastes,
            measures={"inner": "F", "inner_flow": "F * U",
                      "outer": "1 - F", "outer_flow": "(1 - F) * U"},
        )  # fmt: skip

    def misses(self, series: Series) -> list[float]:
        found = [series(f"{layer}_flow")[-1] / series(layer)[-1] for layer in ("inner", "outer")]
        return list(np.array(found) / self.speeds - 1)


LIQUID_FAMILIES: list[type[Family]] = [Release, Retarded, Thinning]
