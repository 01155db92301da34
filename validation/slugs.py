"""Bubbles driven through a capillary."""

import math

from validation.page import plot
from validation.runs import Runner
from validation.tables import error, table, versus


def slug_speeds(runner: Runner) -> str:
    published = {1: 1.3568, 10: 1.3459, 100: 1.3053}
    runs = {
        reynolds: runner.short("slug", Ca=0.05, Re=reynolds, cells_per_diameter=128)
        for reynolds in published
    }
    rows = [
        [
            reynolds,
            *versus(run["bubble_velocity"], published[reynolds], 0.75),
            run.summary["steps"],
            f"{run['volume_drift']:.0e}",
            run.cost,
        ]
        for reynolds, run in runs.items()
    ]
    return table(["Re", "Langewisch", "Velia", "Error", "Steps", "Volume drift", "Cost"], rows)


def stokes(runner: Runner) -> str:
    # Ca: the speed, and the film by the radius.
    published = {
        0.001: (1.02666, 0.01307),
        0.005: (1.07785, 0.03682),
        0.01: (1.12357, 0.05667),
        0.05: (1.35826, 0.14216),
        0.2: (1.79845, 0.25438),
        1: (2.29062, 0.33936),
        2: (2.39265, 0.35360),
    }
    runs = {
        capillary: runner.short("slug", Ca=capillary, Re=0, viscosity_ratio=1000)
        for capillary in published
    }
    rows = []
    for capillary, run in runs.items():
        speed, film = published[capillary]
        drop = run.correlation("bubble_pressure_drop")
        rows.append(
            [
                capillary,
                *versus(run["bubble_velocity"], speed, 1.5),
                *versus(2 * run["film_thickness"], film, 3),
                "" if math.isnan(drop) else error(run["bubble_pressure_drop"], drop, 10),
                run.cost,
            ]
        )
    header = [
        "Ca",
        "Speed",
        "Velia",
        "Error",
        "Film / R",
        "Velia",
        "Error",
        "Pressure drop",
        "Cost",
    ]
    return table(header, rows)


def inertia(runner: Runner) -> str:
    goal = 3
    points = {
        0.005: (2, 100, 800),
        0.01: (2, 50, 200, 800),
        0.025: (2, 50, 200, 400, 800),
        0.05: (2, 20, 100, 200, 400),
        0.1: (2, 20, 100, 200),
        0.25: (2, 20, 50),
    }
    runs = {
        (capillary, reynolds): runner.short("slug", Ca=capillary, Re=reynolds)
        for capillary, values in points.items()
        for reynolds in values
    }
    rows = []
    for (capillary, reynolds), run in runs.items():
        speed, fit = run["bubble_velocity"], run.correlation("bubble_velocity")
        bar = f"{100 * run.bar('bubble_velocity') / speed:.2f}%"
        film = "" if math.isnan(speed) else f"{run['film_thickness']:.4f}"
        rows.append(
            [capillary, reynolds, *versus(speed, fit, goal), bar, film, run.outcome, run.cost]
        )
    with plot("slug_inertia", 2) as (speeds, films):
        for number, (capillary, values) in enumerate(points.items()):
            line = [runs[capillary, reynolds] for reynolds in values]
            style = {"color": f"C{number}", "label": f"Ca = {capillary}"}
            speeds.semilogx(values, [run["bubble_velocity"] for run in line], "o", **style)
            fits = [run.correlation("bubble_velocity") for run in line]
            speeds.semilogx(values, fits, color=style["color"], linewidth=1)
            first = line[0]["film_thickness"]
            films.semilogx(values, [run["film_thickness"] / first for run in line], "o-", **style)
        speeds.set(
            xlabel="Re", ylabel="bubble / mean speed", title="Velia (dots), eq. 4.31 (lines)"
        )
        films.set(xlabel="Re", ylabel="film / film at Re = 2", title="Thinning, then thickening")
        films.legend()
    header = ["Ca", "Re", "Eq. 4.31", "Velia", "Error", "Bar", "Film / D", "Outcome", "Cost"]
    return f"{table(header, rows)}\n\n![Speed and film against Re](pictures/slug_inertia.png)"


def volumes(runner: Runner) -> str:
    # The volume, the speed and the bubble's pressure drop: Langewisch's tables 4.2 and 4.3.
    published = [
        (0.389828, 1.6777, 19.872),
        (0.452252, 1.5992, 21.184),
        (0.561021, 1.4795, 23.434),
        (0.710297, 1.3656, 27.974),
        (0.892038, 1.3246, 32.119),
        (1.096445, 1.3361, 34.052),
        (1.312500, 1.3474, 33.667),
        (1.528555, 1.3469, 33.684),
        (1.732962, 1.3451, 33.949),
        (1.914703, 1.3454, 33.888),
        (2.063979, 1.3454, 34.171),
        (2.172748, 1.3450, 34.366),
        (2.235172, 1.3459, 34.092),
    ]
    runs = [runner.short("slug", Ca=0.05, Re=10, bubble_volume=entry[0]) for entry in published]
    rows = [
        [
            f"{volume:.3f}",
            *versus(run["bubble_velocity"], speed, 2.5),
            *versus(run["bubble_pressure_drop"], drop, 8),
            run.cost,
        ]
        for (volume, speed, drop), run in zip(published, runs, strict=True)
    ]
    header = ["Volume", "Speed", "Velia", "Error", "Pressure drop", "Velia", "Error", "Cost"]
    return table(header, rows)
