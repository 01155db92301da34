"""Short cases drawn at random over the whole range, on coarse meshes."""

import math
import random

from validation.runs import Runner
from validation.tables import table


def draw(generator: random.Random, problem: str) -> dict[str, object]:
    def spread(least: float, most: float) -> float:
        return float(f"{math.exp(generator.uniform(math.log(least), math.log(most))):.3g}")

    keys: dict[str, object]
    if problem == "bubble":
        keys = {"Bo": spread(0.5, 300), "Ga": spread(0.5, 300), "cells_per_diameter": 24}
    elif problem == "slug":
        reynolds = 0 if generator.random() < 0.2 else spread(1, 1000)
        keys = {"Ca": spread(0.001, 2), "Re": reynolds, "cells_per_diameter": 48}
        if generator.random() < 0.3:
            keys["bubble_volume"] = spread(0.2, 2)
    else:
        keys = {"Eo": spread(2, 500), "Nf": spread(5, 30000), "cells_per_diameter": 48}
        if generator.random() < 0.3:
            keys["liquid_velocity"] = spread(0.02, 0.3)
        if generator.random() < 0.3:
            keys["tail"] = "closed"
    if generator.random() < 0.25:
        keys["geometry"] = "planar"
    return keys


def random_cases(runner: Runner) -> str:
    generator = random.Random(1)
    problems = [("slug", "taylor", "bubble")[number % 3] for number in range(40)]
    cases = [(problem, draw(generator, problem)) for problem in problems]
    runs = [runner.short(problem, **keys) for problem, keys in cases]
    rows = []
    for (problem, keys), run in zip(cases, runs, strict=True):
        given = ", ".join(f"{key} {value}" for key, value in keys.items() if "cells" not in key)
        speed = run["bubble_velocity"]
        rows.append([problem, given, "" if math.isnan(speed) else f"{speed:.4g}", run.outcome])
    failures = sum(run.summary["status"] == "failed" for run in runs)
    seconds = max(run.summary["wall_seconds"] for run in runs)
    return f"Of {len(runs)} runs, {failures} failed. The longest took {seconds:.0f} s.\n\n" + table(
        ["Problem", "Keys", "Speed", "Outcome"], rows
    )
