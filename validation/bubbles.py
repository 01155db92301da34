"""Bubbles in open liquid."""

import math

from validation.page import plot
from validation.runs import Run, Runner
from validation.tables import error, table, versus

VERSUS = ["Reference", "Velia", "Error"]


def benchmark_rows(
    name: str, run: Run, peak: float, centroid: float, goals: tuple[float, float]
) -> list[list[str]]:
    """The first peak of the speed comes before t = 1.5 in all these cases."""
    history = zip(run.series("time"), run.series("velocity_y"), strict=True)
    first_peak = max(speed for time, speed in history if time < 1.5)
    drift = f"{run['volume_drift']:.0e}"
    return [
        [name, "first peak of the speed", *versus(first_peak, peak, goals[0]), drift, run.cost],
        [
            "",
            "centroid at t = 3",
            *versus(run.series("centroid_y")[-1], centroid, goals[1]),
            "",
            "",
        ],
    ]


def hysing(runner: Runner) -> str:
    first = runner.shipped("hysing")
    second = runner.shipped(
        "hysing",
        fluids__gas__density=1,
        fluids__gas__viscosity=0.1,
        fluids__surface_tension=1.96,
    )
    rows = benchmark_rows("1", first, 0.2417, 1.0818, (0.5, 0.3))
    rows += benchmark_rows("2", second, 0.2502, 1.138, (2, 2))
    return table(["Case", "Measure", *VERSUS, "Volume drift", "Cost"], rows)


def adelsberger(runner: Runner) -> str:
    rows = benchmark_rows("1", runner.shipped("adelsberger"), 0.358, 1.469, (1.5, 1))
    return table(["Case", "Measure", *VERSUS, "Volume drift", "Cost"], rows)


def bhaga_weber(runner: Runner) -> str:
    cases = [
        (8.67, 0.970, 0.078),
        (17.7, 1.671, 0.232),
        (32.2, 79.88, 55.3),
        (116, 6.546, 2.47),
        (116, 8.747, 3.57),
        (116, 13.95, 7.16),
    ]
    runs = [runner.short("bubble", Bo=bond, Ga=galilei) for bond, galilei, _ in cases]
    rows = []
    errors = []
    for (bond, galilei, measured), run in zip(cases, runs, strict=True):
        theory = run.correlation("bubble_velocity")
        from_theory = "" if math.isnan(theory) else error(run["bubble_velocity"], theory, 3)
        compared = versus(run["reynolds"], measured, 7)
        bar = f"{100 * run.bar('reynolds') / run['reynolds']:.1f}%"
        rows.append([bond, galilei, *compared, bar, from_theory, run.outcome, run.cost])
        errors.append(abs(run["reynolds"] / measured - 1))
    header = ["Bo", "Ga", "Measured Re", "Velia", "Error", "Bar", "From theory", "Outcome", "Cost"]
    mean = 100 * sum(errors) / len(errors)
    return f"{table(header, rows)}\n\nThe mean error of the {len(errors)} answers is {mean:.1f}%."


def caps(runner: Runner) -> str:
    cases = [(115, 4.63e-3, 94), (116, 1.31, 20.4), (339, 43.1, 18.3)]
    runs = [runner.short("bubble", Bo=bond, Mo=morton) for bond, morton, _ in cases]
    rows = [
        [
            bond,
            morton,
            *versus(run["reynolds"], measured, 7),
            f"{100 * run.bar('reynolds') / run['reynolds']:.1f}%",
            f"{run['returned_gas']:.2f}",
            run.outcome,
            run.cost,
        ]
        for (bond, morton, measured), run in zip(cases, runs, strict=True)
    ]
    header = ["Bo", "Mo", "Measured Re", "Velia", "Error", "Bar", "Gas returned", "Outcome", "Cost"]
    return table(header, rows)


def shedding(runner: Runner) -> str:
    run = runner.short("bubble", Bo=10, Ga=200, eddy_viscosity="false")
    with plot("shedding") as axes:
        axes.plot(run.series("time"), run.series("velocity_x"), linewidth=1)
        axes.set(xlabel="time", ylabel="speed", title="Bo = 10, Ga = 200, axisymmetric")
    row = [run.outcome, f"{run.summary['time']:.1f}", f"{run['volume_drift']:.0e}", run.cost]
    outcome = table(["Outcome", "Time reached", "Volume drift", "Cost"], [row])
    return f"{outcome}\n\n![Speed against time](pictures/shedding.png)"


def three_d(runner: Runner) -> str:
    keys = {"Bo": 116, "Ga": 13.95, "cells_per_diameter": 32, "time__end": 8}
    whole = runner.short("bubble", geometry="3d", **keys)
    about_axis = runner.short("bubble", **keys)
    speeds = versus(whole["bubble_velocity"], about_axis["bubble_velocity"], 2)
    row = [*speeds, f"{whole['volume_drift']:.0e}", whole.cost]
    return table(["Axisymmetric", "3D", "Difference", "Volume drift", "Cost"], [row])


def spiral(runner: Runner) -> str:
    # A slightly lopsided start, since the mesh alone would keep the path straight for long.
    shape = "0.25 - x^2 - y^2 - z^2 + 0.1 * x * y + 0.1 * sin(2 * z) * (y^2 - x^2)"
    run = runner.short(
        "bubble",
        geometry="3d",
        Bo=10,
        Ga=100.25,
        cells_per_diameter=24,
        initial__gas=shape,
        mesh__velocity_error=0.01,
        time__end=50,
    )
    x, y, z = (run.series(f"centroid_{axis}") for axis in "xyz")
    with plot("spiral", 3) as (side, above, speed):
        side.plot(x, y, label="y")
        side.plot(x, z, label="z")
        side.set(xlabel="height / D", ylabel="sideways / D", title="Path")
        side.legend()
        above.plot(y, z)
        above.set(xlabel="y / D", ylabel="z / D", title="From above")
        above.set_aspect("equal", "datalim")
        speed.plot(run.series("time"), run.series("velocity_x"))
        speed.set(xlabel="time", ylabel="rise speed", title="Bo = 10, Ga = 100.25")
    row = [f"{x[-1]:.1f}", f"{run['reynolds']:.1f}", f"{run['volume_drift']:.0e}", run.cost]
    outcome = table(["Height reached", "Re at the end", "Volume drift", "Cost"], [row])
    return f"{outcome}\n\n![The path of the bubble](pictures/spiral.png)"
