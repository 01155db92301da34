"""Air in water, from a tenth of a millimetre to a wide tube."""

import math

from validation.page import plot
from validation.runs import Run, Runner
from validation.tables import error, table

GRAVITY = 9.80665
DENSITY = 998.21
TENSION = 0.07274


def air_in_water(runner: Runner, problem: str, millimetres: float) -> Run:
    return runner.short(
        problem, diameter=millimetres / 1000, fluids__liquid="water", fluids__gas="air"
    )


def tubes(runner: Runner) -> str:
    sizes = [8, 10, 13, 16, 19, 21, 24, 30, 50, 100]
    runs = [air_in_water(runner, "taylor", size) for size in sizes]
    rows = [
        [
            size,
            f"{run.correlation('froude'):.4f}",
            run.with_bar("froude"),
            error(run["froude"], run.correlation("froude"), 10 if size < 12 else 5),
            run.outcome,
            run.cost,
        ]
        for size, run in zip(sizes, runs, strict=True)
    ]
    return table(["D, mm", "Viana's Froude", "Velia", "Difference", "Outcome", "Cost"], rows)


def draw_speeds(sizes: list[float], runs: list[Run]) -> None:
    def in_si(run: Run, part: str) -> float:
        return float(run.summary.get(part, {}).get("bubble_velocity", "nan"))

    wobbling = [size for size, run in zip(sizes, runs, strict=True) if run.warns("straight path")]
    large = [1.5 * 1.05**step for step in range(72)]
    waves = [math.sqrt(2e3 * TENSION / (DENSITY * d) + GRAVITY * d / 2e3) for d in large]
    with plot("water") as axes:
        axes.axvspan(min(wobbling), 1.3 * sizes[-1], color="0.92", label="Real paths wobble")
        axes.plot(large, waves, "--", label="Mendelson (1967), for real bubbles")
        for is_modelled, label in ((False, "Velia"), (True, "Velia, with an eddy viscosity")):
            chosen = [n for n, run in enumerate(runs) if run.warns("eddy") == is_modelled]
            axes.errorbar(
                [sizes[n] for n in chosen],
                [in_si(runs[n], "results_si") for n in chosen],
                [in_si(runs[n], "errors_si") for n in chosen],
                fmt="o",
                markersize=4,
                label=label,
            )
        axes.set(xscale="log", yscale="log", xlabel="diameter, mm", ylabel="speed, m/s")
        axes.legend()


def bubbles(runner: Runner) -> str:
    sizes = [0.1, 0.3, 0.6, 1.2, 2, 3, 4, 6, 10, 20, 40]
    runs = [air_in_water(runner, "bubble", size) for size in sizes]
    rows = [
        [
            size,
            run.with_bar("bubble_velocity", "_si"),
            f"{run['reynolds']:.4g}",
            error(run["bubble_velocity"], run.correlation("bubble_velocity"), 10)
            if size >= 20
            else "",
            run.outcome,
            run.cost,
        ]
        for size, run in zip(sizes, runs, strict=True)
    ]
    draw_speeds(sizes, runs)
    header = ["D, mm", "Speed, m/s", "Re", "From Davies and Taylor", "Outcome", "Cost"]
    return f"{table(header, rows)}\n\n![The speed of air bubbles in water](pictures/water.png)"
