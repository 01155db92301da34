"""Short cases drawn at random over the whole range, and a trial of their error bars."""

import math
import random
import statistics
from collections import Counter
from dataclasses import dataclass

from validation.runs import Run, Runner
from validation.tables import table

CASES = 120
TRIED_BARS = 20
# A mesh twice as fine takes eight times as long, so the bars of the longest runs are not tried.
MOST_CELL_STEPS = 3e7


@dataclass(frozen=True)
class Draw:
    problem: str
    keys: dict[str, object]

    def __str__(self) -> str:
        return ", ".join([self.problem, *(f"{key} {value:g}" for key, value in self.keys.items())])


def draw(generator: random.Random, problem: str) -> Draw:
    def spread(least: float, most: float) -> float:
        return float(f"{math.exp(generator.uniform(math.log(least), math.log(most))):.3g}")

    if problem == "bubble":
        return Draw(problem, {"Bo": spread(0.1, 1000), "Ga": spread(0.5, 2000)})
    if problem == "taylor":
        return Draw(problem, {"Eo": spread(5, 1000), "Nf": spread(5, 1e5)})
    capillary = spread(0.002, 2)
    reynolds = 0 if generator.random() < 0.15 else spread(0.5, min(800, 15 / capillary))
    return Draw(problem, {"Ca": capillary, "Re": reynolds})


def started(runner: Runner) -> list[tuple[Draw, Run]]:
    generator = random.Random(1)
    draws = [draw(generator, ("bubble", "slug", "taylor")[n % 3]) for n in range(CASES)]
    return [(each, runner.short(each.problem, **each.keys)) for each in draws]


def share_of_bar(run: Run) -> float:
    return run.bar("bubble_velocity") / abs(run["bubble_velocity"])


def random_cases(runner: Runner) -> str:
    cases = started(runner)
    bars = [share_of_bar(run) for _, run in cases if not math.isnan(share_of_bar(run))]
    failures = sum(run.summary["status"] == "failed" for _, run in cases)
    seconds = [run.summary["wall_seconds"] for _, run in cases]
    outcomes = Counter(run.outcome for _, run in cases)
    rows = [
        [each, run.with_bar("bubble_velocity"), run.outcome]
        for each, run in cases
        if run.outcome != "steady"
    ]
    return (
        f"Of {CASES} runs, {failures} failed, {outcomes['steady']} are steady, and {len(bars)} "
        f"have an answer with a bar. The median bar is {100 * statistics.median(bars):.2f}%. The "
        f"median run took {statistics.median(seconds):.0f} s, and the longest {max(seconds):.0f} s."
        f" These are not simply steady:\n\n{table(['Case', 'Speed', 'Outcome'], rows)}"
    )


def late_speed(run: Run) -> float:
    """Over the last third of the run."""
    times = run.series("time")
    places = run.series("nose_x" if run.has_series("nose_x") else "centroid_x")
    first = next(n for n, time in enumerate(times) if time >= 2 * times[-1] / 3)
    return (places[-1] - places[first]) / (times[-1] - times[first])


def error_bars(runner: Runner) -> str:
    chosen = [
        (each, run)
        for each, run in started(runner)
        if run.summary["status"] in ("steady", "periodic")
        and run.summary["mean_cells"] * run.summary["steps"] < MOST_CELL_STEPS
    ][:TRIED_BARS]
    trials = [
        (
            runner.short(each.problem, cells_per_diameter=2 / run.finest, **each.keys),
            runner.continued(run, 3 * run.summary["time"]),
        )
        for each, run in chosen
    ]
    rows = []
    held = 0
    for (each, run), (finer, longer) in zip(chosen, trials, strict=True):
        speed, bar = run["bubble_velocity"], share_of_bar(run)
        changes = [finer["bubble_velocity"] / speed - 1, late_speed(longer) / speed - 1]
        marks = ["" if abs(change) <= bar else "**" for change in changes]
        held += not any(marks)
        cells = [
            f"{mark}{100 * each:+.2f}%{mark}" for mark, each in zip(marks, changes, strict=True)
        ]
        rows.append([each, f"{speed:.5g}", f"{100 * bar:.2f}%", *cells])
    header = ["Case", "Speed", "Bar", "Twice as fine", "Three times as long"]
    return f"{table(header, rows)}\n\nBoth lie within the bar in {held} of {len(chosen)}."
