"""The drawn cases' errors, and what must not change them."""

from typing import Any

import numpy as np

from validation.exact.families import FAMILIES, Family, draw_cases
from validation.exact.liquids import LIQUID_FAMILIES
from validation.exact.trial import Trial
from validation.runs import Runner
from validation.tables import table

ACCURACY = 0.01
# An error below this is that of the exact answer itself, which is linear in the deformation, or of
# the steps, which `time.accuracy` allows.
FLOOR = ACCURACY


def percent(value: float, goal: float) -> str:
    return f"{100 * value:.2f}%" if value <= goal else f"**{100 * value:.2f}%, a miss**"


def errors(trials: list[Trial]) -> str:
    rows = []
    for family in dict.fromkeys(type(trial.case) for trial in trials):
        own = [trial for trial in trials if type(trial.case) is family]
        sizes = [abs(trial.error) for trial in own]
        rows.append(
            [
                family.__name__,
                f"{sum(abs(trial.error) <= trial.goal for trial in own)} of {len(own)}",
                f"{100 * np.median(sizes):.2f}%",
                f"{100 * np.max(sizes):.2f}%",
                f"{np.median([trial.run.summary['steps'] for trial in own]):.0f}",
                f"{np.median([trial.run.summary['passes'] for trial in own]):.1f}",
            ]
        )
    outside = [trial for trial in trials if not abs(trial.error) <= trial.goal]
    share = 1 - len(outside) / len(trials)
    lines = [f"{100 * share:.1f}% are within the goal{'' if share >= 0.95 else ', **a miss**'}."]
    for trial in outside:
        is_known = abs(trial.error) <= 0.1 or (trial.warns and np.isfinite(trial.error))
        verdict = ("it warns" if trial.warns else "no warning") if is_known else "**a miss**"
        lines.append(f"- {trial.label}: {100 * trial.error:+.1f}%, {verdict}.")
    header = ["Family", "Within the goal", "Median error", "Largest", "Median steps", "Passes"]
    return f"{table(header, rows)}\n\n{lines[0]}\n\n" + "\n".join(lines[1:])


def refinements(runner: Runner, trials: list[Trial]) -> str:
    finer = [Trial.start(runner, trial.case, cells=2 * trial.setting.cells) for trial in trials]
    shorter = [
        Trial.start(runner, trial.case, max_dt=max(trial.run.series("dt")) / 4) for trial in trials
    ]
    rows = []
    for trial, fine, short in zip(trials, finer, shorter, strict=True):
        rows.append(
            [
                trial.label,
                f"{100 * abs(trial.error):.2f}%",
                percent(abs(fine.error), max(abs(trial.error), FLOOR)),
                percent(trial.difference(short), 2 * ACCURACY),
            ]
        )
    return table(["Case", "Error", "With half the cell", "Change by a quarter of the step"], rows)


def invariances(runner: Runner, cases: list[Family]) -> str:
    # Each is the settings of a run, and those of the run that it must match.
    changes: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
        "Names swapped": ({"swaps": True}, {}),
        "Other units": ({"length": 1e-3, "time": 1e-2, "density": 1e3}, {}),
        "Uniform velocity": ({"travel": 0.5}, {"travel": 0}),
        "Output events": ({"outputs": 30}, {}),
    }
    pairs = [
        [[Trial.start(runner, case, **keys) for keys in change] for change in changes.values()]
        for case in cases
    ]
    rows = [
        [row[0][0].label, *(percent(one.difference(other), 0.005) for one, other in row)]
        for row in pairs
    ]
    return table(["Case", *changes], rows)


def report(runner: Runner, cases: list[Family], refined: int, changed: int) -> str:
    trials = [Trial.start(runner, case) for case in cases]
    flat = [trial for trial in trials if trial.case.draw.geometry != "3d"]
    return "\n\n".join(
        [
            errors(trials),
            refinements(runner, flat[:refined]),
            invariances(runner, [trial.case for trial in flat[:changed]]),
        ]
    )


def exact(runner: Runner) -> str:
    return report(runner, draw_cases(FAMILIES, 20), refined=20, changed=12)


def exact_liquids(runner: Runner) -> str:
    return report(runner, draw_cases(LIQUID_FAMILIES, 9), refined=6, changed=6)


def a_few(runner: Runner) -> str:
    """The first draws of each family that are not in 3D."""
    cases = draw_cases(FAMILIES, 3)[:15] + draw_cases(LIQUID_FAMILIES, 5)
    return errors([Trial.start(runner, case) for case in cases if case.draw.geometry != "3d"])


def a_few_invariances(runner: Runner) -> str:
    return invariances(runner, draw_cases(LIQUID_FAMILIES, 1))
