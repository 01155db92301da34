"""Cases as users of other solvers set them up. Each file in faults/ gives its answer's source."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from validation.runs import ROOT, Run, Runner
from validation.tables import table, versus


def at(run: Run, column: str, time: float) -> float:
    return float(np.interp(time, run.series("time"), run.series(column)))


def last(column: str, sign: int = 1) -> Callable[[Run], float]:
    return lambda run: sign * run.series(column)[-1]


def damping(run: Run) -> float:
    """From the swings between the extremes of the mode."""
    times, mode = np.array(run.series("time")), np.array(run.series("mode"))
    turns = 1 + np.flatnonzero(np.diff(mode)[1:] * np.diff(mode)[:-1] < 0)
    return -float(np.polyfit(times[turns][1:], np.log(np.abs(np.diff(mode[turns]))), 1)[0])


def neck(time: float) -> Callable[[Run], float]:
    def measure(run: Run) -> float:
        times, gas = (np.array(run.series(name, "probes/neck.csv")) for name in ("time", "f"))
        return 2 * float(np.mean(1 - gas[times == time]))

    return measure


def widest_head(run: Run) -> float:
    """The difference between the two probes' pressures that is furthest from the usual one."""
    pressures = np.array(run.series("p", "probes/p.csv"))
    heads = (pressures[::2] - pressures[1::2])[12:]
    return float(heads[np.argmax(np.abs(heads - np.median(heads)))])


def layered_flow(level: float) -> float:
    """The stress is zero at the height that makes the velocity vanish on both walls."""
    depth = 1 - level
    still = (level**2 + 100 * (1 - level**2)) / 2 / (level + 100 * depth)
    return 100 * depth**2 * ((1 - still) / 2 - depth / 6)


@dataclass(frozen=True)
class Check:
    case: str
    what: str
    measure: Callable[[Run], float]
    # A number, or the keys of a run that must give the same.
    right: float | dict[str, object]
    goal: float  # In percent.
    keys: tuple[tuple[str, object], ...] = ()
    is_quick: bool = True


def finer(cell: float) -> tuple[tuple[str, object], ...]:
    return (("mesh__finest", cell), ("mesh__coarsest", cell))


FOLLOWED: dict[str, object] = {
    "frame__follow": "gas",
    "boundary__x_min": "outflow",
    "boundary__x_max": "velocity",
}
# The shear takes rho L^2 / (pi^2 mu) = 0.065 to reach the drop from walls at L = 8.
SPIN_AT_FIRST = 0.5 * (1 - 2 * math.exp(-0.2 * 100 * (math.pi / 8) ** 2))

CHECKS = [
    Check("oil_drop_settle", "speed", last("ud", -1), 0.165, 3),
    Check("viscous_settle", "speed", last("velocity_x", -1), 0.1646, 3),
    Check("viscous_spin", "turning at t = 0.2", lambda run: at(run, "spin", 0.2), SPIN_AT_FIRST, 3),
    Check(
        "viscous_spin",
        "slowest turning from t = 0.4 on",
        lambda run: min(at(run, "spin", time) for time in np.linspace(0.4, 4, 200)),
        0.5,
        3,
    ),
    Check(
        "bubble_relax",
        "mode left at t = 1",
        lambda run: at(run, "mode", 1) / at(run, "mode", 0),
        0.435,
        3,
    ),
    Check("hopper_neck", "neck at t = 0.25", neck(0.25), 0.516, 3, is_quick=False),
    Check("hopper_neck", "neck at t = 2", neck(2), 1.188, 3, is_quick=False),
    Check("drop_ringing", "damping", damping, 0.047, 5),
    Check(
        "microbubble_rise",
        "speed, by a run that follows it",
        last("velocity_x"),
        FOLLOWED,
        3,
        is_quick=False,
    ),
    Check("translating_tension", "speed", last("ud"), 0.1, 0.5, is_quick=False),
    Check("layered_poiseuille", "gas flow", last("qg"), 1.10355, 1),
    Check("layered_poiseuille", "liquid flow", last("ql"), 0.0723, 1),
    Check(
        "layered_poiseuille",
        "gas flow at the worst level, 0.503",
        last("qg"),
        layered_flow(0.503),
        1,
        (("variables__level", 0.503),),
        is_quick=False,
    ),
    Check("wall_start", "largest speed", last("max_speed"), 8, 3),
    Check(
        "close_events",
        "centroid, by equal events",
        last("centroid_y"),
        {"event__1__every": 0.1},
        0.1,
    ),
    Check("close_events", "pressure furthest off, from t = 1.2 on", widest_head, 1400, 2),
    *(
        Check("like_fluids", f"amplitude, {cells} cells", last("ratio"), 1, 2, finer(1 / cells))
        for cells in (64, 128, 256, 512)
    ),
    Check(
        "drop_cooling", "mean temperature", last("mean"), 20 + 60 * 4.18 / (4.18 + 11 * 1.71), 1e-3
    ),
    Check(
        "pearson",
        "growth",
        lambda run: math.log(at(run, "energy", 4) / at(run, "energy", 3)),
        1.211,
        10,
    ),
    Check("thermal_wave", "heat flow", last("heat_flow_x_min"), 0.022156, 3),
    Check("late_pulse", "heat", last("heat"), 0.0625, 0.5),
    Check("cold_start_crash", "mean temperature", last("mean"), 0.803, 1),
    Check("stefan_tube", "evaporation", last("evaporation"), 1.094e-6, 2),
    Check("stefan_tube", "interface", last("interface_area"), 1.25e-3, 0.1),
]


def start(runner: Runner, case: str, keys: dict[str, object]) -> Run:
    return runner.general((ROOT / "validation" / "faults" / f"{case}.toml").read_text(), **keys)


def stable_layer(run: Run) -> str:
    steps, fastest = run.summary["steps"], max(run.series("max_speed"))
    verdict = "" if steps <= 9500 and fastest < 2e-4 else " **That is a miss.**"
    return (
        f"`stratified` takes {steps} steps, and its wave reaches {fastest:.2e} m/s. The goals are "
        f"9500 and 2e-4.{verdict}"
    )


def transients(runner: Runner, quick: bool = False) -> str:
    checks = [check for check in CHECKS if check.is_quick or not quick]
    runs = [start(runner, check.case, dict(check.keys)) for check in checks]
    layer = start(runner, "stratified", {})
    rows = []
    for check, run in zip(checks, runs, strict=True):
        right = check.right
        if isinstance(right, dict):
            right = check.measure(start(runner, check.case, right))
        stands = run.summary["status"] == "end" and not run.summary["warnings"]
        found = check.measure(run) if stands else math.nan
        cost = f"{run.summary['steps']} steps of {run.summary['passes']:.1f} passes"
        rows.append(
            [
                f"`{check.case}`",
                check.what,
                *versus(found, right, check.goal),
                f"{check.goal:g}%",
                cost,
            ]
        )
    header = ["Case", "Measure", "Right", "Velia", "Error", "Goal", "Cost"]
    return f"{table(header, rows)}\n\n{stable_layer(layer)}"
