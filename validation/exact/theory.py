"""The exact answers that have no closed form, from their Laplace transforms."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import solve_banded
from scipy.special import ive, kve


@dataclass(frozen=True)
class Fluid:
    """For heat these stand for the capacity of a volume and the conductivity."""

    density: float
    viscosity: float


def inverted(transform: Callable[[complex], Any], time: float, nodes: int = 32) -> Any:
    """By the fixed Talbot contour (Abate and Valko 2004). It holds poles up to two turns."""
    scale = 2 * nodes / (5 * time)
    total = 0.5 * np.real(transform(complex(scale))) * np.exp(scale * time)
    for angle in np.arange(1, nodes) * np.pi / nodes:
        cotangent = 1 / np.tan(angle)
        s = scale * angle * (cotangent + 1j)
        slope = 1 + 1j * (angle + (angle * cotangent - 1) * cotangent)
        total = total + np.real(np.exp(s * time) * transform(s) * slope)
    return total * scale / nodes


def mode_resistance(s: complex, inside: Fluid, outside: Fluid, dimensions: int) -> complex:
    """The normal stress that moves the second mode of a unit drop at unit speed.

    Each fluid's radial velocity F(r) is a potential flow and a vortical one (Miller and Scriven
    1968). The slope of F, and so the tangential velocity, and the shear stress are continuous.
    """
    d = dimensions
    order = 1 + d / 2
    sides = []
    for fluid, exponent in ((inside, 1), (outside, -1 - d)):
        q = np.sqrt(fluid.density * s / fluid.viscosity)
        # What the vortical flow's slope exceeds the potential flow's by, over q^2.
        ratio = (
            ive(order + 1, q) / ive(order, q)
            if exponent > 0
            else -kve(order - 1, q) / kve(order, q)
        )
        vortical = q / ratio
        # Both stresses as a constant and a factor of the slope.
        shear = exponent * (exponent - 1) - exponent * (vortical - d - 1) + d + 1, vortical - 2
        normal = (
            (q * q + exponent * vortical) / (exponent + 1),
            2 - vortical / (exponent + 1),
        )
        sides.append(fluid.viscosity * np.array([shear, normal]))
    shear_jump, normal_jump = sides[0] - sides[1]
    return complex(normal_jump[0] - normal_jump[1] * shear_jump[0] / shear_jump[1])


def mode_amplitude(time: float, inside: Fluid, outside: Fluid, dimensions: int) -> float:
    """From one, at rest, with unit tension (Prosperetti 1980)."""

    def transform(s: complex) -> complex:
        resistance = mode_resistance(s, inside, outside, dimensions)
        return resistance / (s * resistance + dimensions + 1)

    return float(inverted(transform, time))


class Layers:
    """Diffusion in an inner layer from 0 to 1 and an outer one from there to `edge`, where the
    value is zero. They are flat, or cylinders or spheres for `power` 1 or 2.

    The transform is found on cells that shrink towards each surface, to about five digits.
    """

    def __init__(self, inner: Fluid, outer: Fluid, edge: float, power: int) -> None:
        def graded(start: float, end: float) -> Any:
            half = np.append(0, np.geomspace(1e-7, (end - start) / 2, 1500))
            return np.concatenate([start + half, end - half[-2::-1]])

        faces = np.concatenate([graded(0, 1), graded(1, edge)[1:]])
        self._is_inner = faces[1:] <= 1
        self._volumes = np.diff(faces ** (power + 1)) / (power + 1)
        self._masses = np.where(self._is_inner, inner.density, outer.density) * self._volumes
        resistances = (
            np.diff(faces) / 2 / np.where(self._is_inner, inner.viscosity, outer.viscosity)
        )
        self._conductances = faces[1:] ** power / (resistances + np.append(resistances[1:], 0))

    def _means(self, s: complex, source: Any) -> Any:
        """Tridiagonal elimination in the form that never subtracts, and so keeps its digits."""
        count = len(source)
        admittance, carried = np.zeros(count, complex), np.zeros(count, complex)
        passed, load = 0j, 0j
        for n, (mass, conductance) in enumerate(zip(self._masses, self._conductances, strict=True)):
            own = s * mass + passed
            admittance[n], carried[n] = own + conductance, source[n] + load
            passed, load = (
                own * conductance / admittance[n],
                carried[n] * conductance / admittance[n],
            )
        bands = np.array([np.append(0, -self._conductances[:-1]), admittance])
        values = solve_banded((0, 1), bands, carried)
        parts = (self._is_inner, ~self._is_inner)
        return np.array([np.average(values[part], weights=self._volumes[part]) for part in parts])

    def driven(self, time: float) -> Any:
        """The mean in each layer, under a unit source from time zero on."""
        return inverted(lambda s: self._means(s, self._volumes / s), time, 12)

    def cooled(self, time: float) -> float:
        """The mean in the inner layer, which starts at one."""
        return float(inverted(lambda s: self._means(s, self._masses * self._is_inner), time, 12)[0])


def time_when(falling: Callable[[float], float], level: float) -> float:
    """Roughly when a function first falls to a level."""
    time = 1e-9
    for factor in (8.0, 1.3):
        # At times far too early the Bessel functions give no number.
        with np.errstate(invalid="ignore"):
            while not falling(time * factor) <= level:
                time *= factor
    return time
