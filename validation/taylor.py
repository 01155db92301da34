"""Long bubbles in vertical tubes."""

import statistics

from validation.runs import Runner
from validation.tables import table, versus


def mao_dukler(runner: Runner) -> str:
    # The geometry, D in metres, sigma in N/m, the Froude number and the nose's radius.
    published = [
        ("axisymmetric", 0.05, 0.075, 0.344, 0.712),
        ("planar", 0.05, 0.075, 0.223, 0.648),
        ("axisymmetric", 0.025, 0, 0.344, 0.709),
        ("planar", 0.05, 0, 0.223, 0.653),
    ]
    runs = [
        runner.shipped(
            "taylor_water", geometry=geometry, diameter=diameter, fluids__surface_tension=tension
        )
        for geometry, diameter, tension, _, _ in published
    ]
    rows = [
        [
            "channel" if geometry == "planar" else "tube",
            diameter,
            tension,
            *versus(run["froude"], froude, 4 if geometry == "planar" else 3),
            *versus(run["nose_radius"], radius, 6),
            run.outcome,
            run.cost,
        ]
        for (geometry, diameter, tension, froude, radius), run in zip(published, runs, strict=True)
    ]
    compared = ["Velia", "Error"]
    return table(
        ["", "D", "sigma", "Froude", *compared, "Nose radius", *compared, "Outcome", "Cost"], rows
    )


def viscous_taylor(runner: Runner) -> str:
    published = [
        (40, 20, 0.1452),
        (40, 100, 0.2336),
        (80, 40, 0.2613),
        (80, 220, 0.2944),
        (88.95, 98.33, 0.2928),
    ]
    runs = [runner.short("taylor", Nf=galilei, Eo=eotvos) for galilei, eotvos, _ in published]
    rows = [
        [galilei, eotvos, *versus(run["froude"], froude, 3), run.outcome, run.cost]
        for (galilei, eotvos, froude), run in zip(published, runs, strict=True)
    ]
    return table(["Nf", "Eo", "Froude", "Velia", "Error", "Outcome", "Cost"], rows)


def upflow(runner: Runner) -> str:
    flows = [0, 0.075, 0.15, 0.225, 0.3]
    runs = [runner.short("taylor", Nf=100, Eo=100, liquid_velocity=flow) for flow in flows]
    speeds = [run["bubble_velocity"] for run in runs]
    slope, intercept = statistics.linear_regression(flows, speeds)
    rows = [
        [flow, f"{speed:.4f}", f"{100 * (speed / (slope * flow + intercept) - 1):+.1f}%", run.cost]
        for flow, speed, run in zip(flows, speeds, runs, strict=True)
    ]
    verdict = "within" if 1.7 <= slope <= 2.3 else "**a miss**, outside"
    return (
        f"{table(['Liquid velocity', 'Bubble velocity', 'From the line', 'Cost'], rows)}\n\n"
        f"The fitted line has C0 = {slope:.2f}, {verdict} the range 1.7 to 2.3."
    )
