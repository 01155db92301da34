"""Heat, Marangoni stress, wetting and evaporation."""

import math
from itertools import pairwise

from validation.page import plot
from validation.runs import Run, Runner
from validation.tables import error, table, versus


def heated_square(runner: Runner) -> str:
    published = {1e3: 1.118, 1e4: 2.243, 1e5: 4.519, 1e6: 8.800}
    runs = {
        rayleigh: runner.shipped(
            "heated_square",
            fluids__gravity=f"[0, {-0.71 * rayleigh}]",
            mesh__finest=1 / (256 if rayleigh > 1e5 else 128),
        )
        for rayleigh in published
    }
    rows = [
        [f"{rayleigh:.0e}", *versus(run["nusselt_x_min"], published[rayleigh], 1), run.cost]
        for rayleigh, run in runs.items()
    ]
    return table(["Ra", "De Vahl Davis", "Velia", "Error", "Cost"], rows)


def thermocapillary(runner: Runner) -> str:
    runs = {n: runner.shipped("thermocapillary_drop", mesh__finest=1 / n) for n in (16, 32)}
    rows = [[n, *versus(-run["bubble_velocity"], 0.0088, 2), run.cost] for n, run in runs.items()]
    return table(["Cells in a radius", "Exact", "Velia", "Error", "Cost"], rows)


def cap_radius(angle: float, geometry: str) -> float:
    """Of the cap with the volume of half a unit sphere or circle."""
    theta = math.radians(angle)
    if geometry == "planar":
        return math.sqrt(math.pi / 2 / (theta - math.sin(theta) * math.cos(theta)))
    return math.cbrt(2 / ((2 + math.cos(theta)) * (1 - math.cos(theta)) ** 2))


def sessile(runner: Runner) -> str:
    angles = [30, 60, 90, 120, 150]
    changes: dict[str, dict[str, object]] = {
        "planar": {"boundary__y_min": "slip", "domain__size": "[2, 4]"},
        "axisymmetric": {},
        "3d": {
            "boundary__y_min": "slip",
            "boundary__z_min": "slip",
            "domain__size": "[2, 2, 2]",
            "initial__gas": "x^2 + y^2 + z^2 - 1",
            "event__0__probe__points": "[[0.2, 0, 0], [1.9, 1.9, 1.9]]",
            "time__end": 80,
        },
    }
    runs = {
        (geometry, angle): runner.shipped(
            "sessile_drop", geometry=geometry, boundary__x_min__contact_angle=angle, **keys
        )
        for geometry, keys in changes.items()
        for angle in angles
    }

    def miss(geometry: str, angle: int) -> str:
        *_, inside, outside = runs[geometry, angle].series("p", "probes/pressure.csv")
        radius = (1 if geometry == "planar" else 2) / (inside - outside)
        return error(radius, cap_radius(angle, geometry), 1)

    rows = [[geometry, *(miss(geometry, angle) for angle in angles)] for geometry in changes]
    return table(["Geometry", *(f"{angle} degrees" for angle in angles)], rows)


def last_volume(run: Run) -> tuple[float, float]:
    """The gas volume, and its time, which is half a step before the end."""
    return run.series("gas_volume")[-1], run.series("time")[-1] - run.series("dt")[-1] / 2


def fronts(runner: Runner) -> str:
    scriven = runner.shipped("scriven")
    # The case, beta, and the time at which the front had its starting place.
    planes = [("stefan", 0.04735209, 0.5), ("sucking", 0.77295, 0.1)]
    rows = []
    for name, beta, start in planes:
        run = runner.shipped(name)
        volume, time = last_volume(run)
        exact = 2 * beta * math.sqrt(2.119668e-5 * (time + start))
        rows.append([name, *versus(1e3 * volume / 1e-4, 1e3 * exact, 1), run.cost])
    volume, time = last_volume(scriven)

    def radius(time: float) -> float:
        return math.sqrt(5e-4**2 + 4 * 3.382004**2 * 1.661505e-7 * time)

    found = math.cbrt(1.5 * volume / math.pi)
    rows.append(["scriven", *versus(1e3 * found, 1e3 * radius(time), 3), scriven.cost])
    times = scriven.series("time", "probes/pressure.csv")
    pressures = scriven.series("p", "probes/pressure.csv")
    with plot("scriven") as axes:
        axes.plot(times, pressures, label="Velia")
        axes.plot(times, [2e-3 / radius(t) for t in times], "--", label="2 sigma / R")
        axes.set(xlabel="time, s", ylabel="pressure in the bubble, Pa")
        axes.legend()
    leap = max(abs(b / a - 1) for a, b in pairwise(pressures[len(pressures) // 20 :]))
    return (
        table(["Case", "Exact front, mm", "Velia", "Error", "Cost"], rows)
        + "\n\nAfter the first twentieth of the run, no step changes the bubble's pressure by over "
        + f"{100 * leap:.2f}%.\n\n![The pressure in Scriven's bubble](pictures/scriven.png)"
    )
