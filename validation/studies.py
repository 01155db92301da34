"""The shipped studies, against Langewisch (2014)."""

import math

from validation.page import plot
from validation.runs import Runner
from validation.tables import error, table, versus


def uncertainty(runner: Runner) -> str:
    galilei = runner.study("uncertain_galilei")
    volume = runner.study("uncertain_volume")
    published = [
        ("Bubble, Ga on [1, 50]", galilei, "bubble_velocity", "mean", 0.526, 3),
        ("", galilei, "bubble_velocity", "variance", 0.0136, 10),
        ("Slug, volume on [3/8, 9/4]", volume, "bubble_velocity", "mean", 1.3721, 1.5),
        ("", volume, "bubble_pressure_drop", "mean", 31.6, 8),
    ]
    rows = [
        [
            title,
            f"{statistic} of `{result}`",
            *versus(study.summary["results"][result].get(statistic, math.nan), value, goal),
        ]
        for title, study, result, statistic, value, goal in published
    ]
    return table(["Study", "Statistic", "Langewisch", "Velia", "Error"], rows)


def capillary_sweep(runner: Runner) -> str:
    study = runner.study("capillary_sweep")
    columns = ["Re", "Ca", "bubble_velocity", "bubble_velocity_correlation"]
    runs = list(zip(*(study.series(column, "study.csv") for column in columns), strict=True))
    reynolds = sorted({run[0] for run in runs})
    capillaries = sorted({run[1] for run in runs})
    with plot("capillary_sweep") as axes:
        for number in reynolds:
            _, x, speeds, fits = zip(*(run for run in runs if run[0] == number), strict=True)
            (dots,) = axes.semilogx(x, speeds, "o", markersize=4, label=f"Re = {number:g}")
            axes.semilogx(x, fits, color=dots.get_color(), linewidth=1)
        axes.set(xlabel="Ca", ylabel="bubble over mean speed", title="Lines: eq. 4.31")
        axes.legend()
    # The fit is within this of Langewisch's own runs.
    goal = 2.54
    cells = {
        run[:2]: ("" if math.isnan(run[2]) else f"{run[2]:.4f}, ") + error(run[2], run[3], goal)
        for run in runs
    }
    rows = [[ca, *(cells[number, ca] for number in reynolds)] for ca in capillaries]
    return table(["Ca", *(f"Re = {number:g}" for number in reynolds)], rows)
