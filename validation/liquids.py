"""Species, surfactants and viscosity laws."""

import math

from validation.runs import Runner
from validation.tables import table, versus


def sherwood(runner: Runner) -> str:
    speed = 0.025
    exact = {10: 3.675, 100: 8.14, 1000: 22.24}
    runs = {
        peclet: runner.validated("stokes_transfer", species__0__liquid_diffusivity=speed / peclet)
        for peclet in exact
    }
    rows = [
        [peclet, *versus(run["sherwood"], exact[peclet], 3), run.cost]
        for peclet, run in runs.items()
    ]
    return table(["Pe", "Exact", "Velia", "Error", "Cost"], rows)


def stagnant_caps(runner: Runner) -> str:
    # For each half-angle, B G / (mu U) and the speed over the clean one.
    caps = {60: (0.1772, 0.8571), 90: (0.4191, 0.7374), 180: (1.2, 2 / 3)}
    clean = runner.validated("stagnant_cap")
    runs = {
        angle: runner.validated("stagnant_cap", surfactant__elasticity=marangoni / 50)
        for angle, (marangoni, _) in caps.items()
    }
    rows = [
        [angle, *versus(run["bubble_velocity"] / clean["bubble_velocity"], caps[angle][1], 3)]
        for angle, run in runs.items()
    ]
    return table(["Half-angle", "Exact", "Velia", "Error"], rows)


def contaminated(runner: Runner) -> str:
    clean, covered = 0.0968, 0.0552
    limits = {
        0: clean,
        3e-9: math.nan,
        1e-8: math.nan,
        3e-8: math.nan,
        1e-7: covered,
        1e-6: covered,
    }
    runs = {
        amount: runner.shipped("contaminated_bubble", surfactant__initial=amount)
        for amount in limits
    }
    slugs = {
        elasticity: runner.validated("soapy_slug", surfactant__elasticity=elasticity)
        for elasticity in (0.01, 0.05, 0.2)
    }
    film = runner.short("slug", Ca=0.02, Re=0.1)["film_thickness"]
    rows = []
    for amount, run in runs.items():
        limit, _, error = versus(run.summary["results_si"]["bubble_velocity"], limits[amount], 5)
        speed = run.with_bar("bubble_velocity", "_si")
        rows.append([f"{amount:g}", limit, speed, error if limit else "", run.cost])
    films = [
        [elasticity, f"{run['film_thickness'] / film:.3f}", run.cost]
        for elasticity, run in slugs.items()
    ]
    return "\n\n".join(
        [
            table(["G, mol/m2", "Limit, m/s", "Velia", "Error", "Cost"], rows),
            table(["Elasticity", "A slug's film over the clean one", "Cost"], films),
        ]
    )


def thinning(runner: Runner) -> str:
    root = "(shear_rate + 1e-6)^"
    # The viscosity, the yield stress, and the mean speeds in a channel and a pipe.
    laws = {
        "n = 0.5": (root + "-0.5", 0, 0.25, 0.05),
        "n = 1.5": (root + "0.5", 0, 0.375, 0.171807),
        "Carreau": ("0.01 + 0.99 * (1 + 100 * shear_rate^2)^-0.25", 0, 2.2069, 0.47254),
        "Bingham": ("1", 0.25, 0.210938, 0.044271),
        "Herschel and Bulkley": (root + "-0.5", 0.25, 0.114258, 0.008073),
    }
    shapes = {"channel": {"geometry": "planar", "boundary__y_min": "slip"}, "pipe": {}}
    rows = []
    for name, (viscosity, stress, *speeds) in laws.items():
        law = {"fluids__liquid__viscosity": viscosity, "fluids__liquid__yield_stress": stress}
        for (shape, keys), exact in zip(shapes.items(), speeds, strict=True):
            run = runner.validated("forced_duct", **law, **keys)
            mean = run.series("flow")[-1] / run.series("volume")[-1]
            rows.append([f"{name}, {shape}", *versus(mean, exact, 1.5 if stress else 0.5)])
    return table(["Liquid", "Exact", "Velia", "Error"], rows)


def trapping(runner: Runner) -> str:
    critical = 0.13
    runs = {
        number: runner.short("bubble", Bo=0.4, Ga=1, fluids__liquid__yield_stress=number / 2)
        for number in (0.05, 0.11, 0.12, 0.14, 0.15)
    }
    rows = []
    for number, run in runs.items():
        is_trapped = "trapped" in run.outcome
        outcome = "trapped" if is_trapped else "rises"
        if is_trapped != (number > critical):
            outcome = f"**{outcome}, a miss**"
        rows.append(
            [number, outcome, "" if is_trapped else run.with_bar("bubble_velocity"), run.cost]
        )
    return table(["Yield number", "Outcome", "Speed", "Cost"], rows)
