"""Drops, bubbles and slugs among solids."""

import math
from collections import defaultdict

from scipy.integrate import quad
from scipy.optimize import brentq

from validation.runs import Run, Runner
from validation.tables import error, table, versus

ANGLES = (30, 60, 90, 120, 150)

DROP = """
fluids.liquid = { density = 1, viscosity = 0.3 }
fluids.gas = { density = 1, viscosity = 0.3 }
fluids.surface_tension = 1
mesh.finest = 0.0625
solid = [{ shape = "0" }]

[[event]]
every = 10
measure.liquid = "(f == 0) * (solid_fraction == 0)"
measure.gas = "(f == 1) * (solid_fraction == 0)"
measure.in_liquid = "p * (f == 0) * (solid_fraction == 0)"
measure.in_gas = "p * (f == 1) * (solid_fraction == 0)"
"""

COATED_TUBE = """
geometry = "axisymmetric"
fluids.liquid = { density = 1, viscosity = 0.1 }
fluids.gas = { density = 0.01, viscosity = 0.002 }
fluids.surface_tension = 1
boundary = { x_min = "slip", x_max = "slip" }
solid = [{ shape = "y - 0.75 + 0.25 * cos(2 * pi * x / wavelength)", contact_angle = 0 }]
initial.gas = "0.65 - 0.25 * cos(2 * pi * x / wavelength) - y"
mesh.finest = 0.015625
time = { end = 100, accuracy = 0.1 }
event = [{ every = 5, probe = { name = "throat", points = [[0, 0]] } }]
"""


def cap_radius(angle: float, is_3d: bool) -> float:
    """Of a drop on a plane, with half the volume of a unit one."""
    if is_3d:
        return float((2 / (2 - 3 * math.cos(angle) + math.cos(angle) ** 3)) ** (1 / 3))
    return math.sqrt(math.pi / (2 * angle - math.sin(2 * angle)))


def lens_radius(angle: float, is_3d: bool) -> float:
    """Of a drop on a unit cylinder or sphere, with that one's volume."""

    def cap(radius: float, depth: float) -> float:
        """The part of a circle or sphere beyond a plane at `depth` from its centre."""
        if is_3d:
            return math.pi * (radius - depth) ** 2 * (2 * radius + depth) / 3
        return radius**2 * math.acos(depth / radius) - depth * math.sqrt(radius**2 - depth**2)

    def excess(radius: float) -> float:
        distance = math.sqrt(1 + radius**2 - 2 * radius * math.cos(angle))
        line = (distance**2 + 1 - radius**2) / (2 * distance)
        return cap(radius, line - distance) - cap(1, line) - cap(1, -1)

    return float(brentq(excess, 1, 2))


def drop(runner: Runner, geometry: str, tilt: float | None, angle: int) -> Run:
    """On a plane, or with no tilt on a round solid. It starts at a right angle."""
    is_3d = geometry == "3d"
    across = "y^2 + z^2" if is_3d else "y^2"
    keys: dict[str, object] = {"geometry": f"'{geometry}'"}
    if tilt is None:
        radius = lens_radius(math.pi / 2, geometry != "planar")
        shape = f"1 - (x - 0.013)^2 - ({across})"
        gas = f"(x - {0.013 + math.hypot(1, radius):.9f})^2 + {across} - {radius:.9f}^2"
        size, origin = ([6, 4], [-2, -2]) if geometry == "planar" else ([6, 2], [-2, 0])
        if is_3d:
            keys["boundary__y_min"] = "slip"
    else:
        shape = f"-(x - 0.013) * cos({tilt} * pi / 180) - y * sin({tilt} * pi / 180)"
        gas = f"(x - 0.013)^2 + {across} - 1"
        size, origin = [6, 6], [-3, -3]
        if is_3d:
            keys["solid__0__type"] = "slip"  # It then comes to rest far sooner.
    if is_3d:
        size, origin = [*size, 2], [*origin, 0]
        keys["boundary__z_min"] = "slip"
    # A flat drop spreads for longest.
    end = (100 if is_3d else 500) if angle == 30 else (40 if is_3d else 200)
    return runner.general(
        DROP,
        domain=f"{{ size = {size}, origin = {origin} }}",
        initial__gas=f"'{gas}'",
        solid__0__shape=f"'{shape}'",
        solid__0__contact_angle=angle,
        time__end=end // 2 if is_3d and tilt is not None else end,
        **keys,
    )


def laplace_radius(run: Run, is_3d: bool) -> float:
    liquid, gas = (
        run.series(f"in_{name}")[-1] / run.series(name)[-1] for name in ("liquid", "gas")
    )
    return (2 if is_3d else 1) / (liquid - gas)


def drops(runner: Runner) -> str:
    solids = [
        ("Plane along the mesh, 2D", "planar", 0),
        ("Plane at 20 degrees, 2D", "planar", 20),
        ("Plane at 45 degrees, 2D", "planar", 45),
        ("Cylinder, 2D", "planar", None),
        ("Sphere, about an axis", "axisymmetric", None),
        ("Sphere, 3D", "3d", None),
        ("Plane at 20 degrees that slips, 3D", "3d", 20),
    ]
    runs = [[drop(runner, *solid[1:], angle) for angle in ANGLES] for solid in solids]
    rows = []
    for (name, geometry, tilt), row in zip(solids, runs, strict=True):
        is_3d = geometry != "planar"
        exact = lens_radius if tilt is None else cap_radius
        errors = [
            error(laplace_radius(run, is_3d), exact(math.radians(angle), is_3d), 2)
            for run, angle in zip(row, ANGLES, strict=True)
        ]
        drift = max(
            abs(run.series("gas_volume")[-1] - run.series("gas_volume")[0])
            / run.series("liquid")[-1]
            for run in row
        )
        rows.append([name, *errors, f"{drift:.0e}"])
    return table(["Solid", *(f"{angle} degrees" for angle in ANGLES), "Drift of the gas"], rows)


def tubes(runner: Runner) -> str:
    def tube(problem: str, symmetry: str, **keys: object) -> Run:
        return runner.short(problem, geometry="'3d'", section="round", symmetry=symmetry, **keys)

    water = {"Eo": 100, "Nf": 3000}
    inclined = tube("taylor", "half", inclination=45, **water)
    taylor = tube("taylor", "quarter", Eo=40, Nf=80)
    slug = tube("slug", "quarter", Ca=0.2, Re=0)
    upright = runner.short("taylor", **water)
    checks = [
        ("Slug, Ca = 0.2, Re = 0", slug, 1.7985, 2),
        ("Taylor bubble, Eo = 40, Nf = 80", taylor, 0.2613, 2),
        ("Eo = 100, Nf = 3000, upright, about an axis", upright, 0.339, 15),
        ("The same at 45 degrees", inclined, 0.527, 15),
    ]
    rows = [
        [name, *versus(run["bubble_velocity"], right, goal), run.cost]
        for name, run, right, goal in checks
    ]
    return table(["Case", "Reference", "Velia", "Error", "Cost"], rows)


def barrel_curvature(fibre: float, angle: float, volume: float) -> float:
    """Of an unduloid on a fibre (Carroll 1976)."""

    def curvature(widest: float) -> float:
        return 2 * (widest - fibre * math.cos(angle)) / (widest**2 - fibre**2)

    def excess(widest: float) -> float:
        def slab(radius: float) -> float:
            ring = radius**2 - fibre**2
            cosine = (fibre * math.cos(angle) + curvature(widest) * ring / 2) / radius
            return 2 * math.pi * ring * cosine / math.sqrt(1 - cosine**2)

        return float(quad(slab, fibre, widest)[0]) - volume

    return curvature(brentq(excess, 1.5 * fibre, 5 * fibre))


def train_of(run: Run) -> list[float]:
    """The volumes of the drops that have formed, each when it was first seen."""
    seen: dict[float, list[float]] = defaultdict(list)
    columns = (run.series(name, "bubbles.csv") for name in ("bubble", "volume", "centroid_y"))
    for number, volume, height in zip(*columns, strict=True):
        is_in_main_channel = height < 6e-5
        if is_in_main_channel and volume > 1e-13:
            seen[number].append(volume)
    return [volumes[0] for volumes in seen.values()]


def channels(runner: Runner) -> str:
    junction, fibre = runner.shipped("t_junction"), runner.shipped("fibre")
    critical = 2 * math.pi * math.sqrt(0.5)
    coated = {
        share: runner.general(
            COATED_TUBE,
            variables__wavelength=share * critical,
            domain__size=[share * critical / 2, 1.125],
        )
        for share in (0.7, 1.5)
    }
    inside, outside = fibre.series("p", "probes/pressure.csv")[-2:]
    barrel = barrel_curvature(0.4, math.pi / 6, 4 * math.pi / 3 * (1 - 0.4**2) ** 1.5)
    rows = [["`fibre`", "pressure", *versus(inside - outside, barrel, 2)]]
    for number, volume in enumerate(train_of(junction)):
        measure = f"volume of drop {number + 1}, by H w^2"
        rows.append(["`t_junction`", measure, *versus(2 * volume / 5e-13, 1.010 + 1.536, 20)])
    for share, run in coated.items():
        breaks = run.series("f", "probes/throat.csv")[-1] < 0.5
        right, found = ("breaks" if flag else "holds" for flag in (share > 1, breaks))
        verdict = found if found == right else f"**{found}, a miss**"
        rows.append(["A coated wavy tube", f"at {share} critical wavelengths", right, verdict, ""])
    return table(["Case", "Measure", "Right", "Velia", "Error"], rows)
