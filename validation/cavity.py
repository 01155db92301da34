"""The sealed cavity of Qin (2016), with the fluid of his table 2."""

import math

from validation.page import plot
from validation.runs import Run, Runner
from validation.tables import error, table, versus

# A run that has not settled by then is listed as unsettled.
MOST_STEPS = 80000


def cavity(runner: Runner, difference: float, air: float, **keys: object) -> Run:
    return runner.shipped(
        "cavity",
        temperature_difference=difference,
        air_fraction=air,
        time__max_steps=MOST_STEPS,
        **keys,
    )


HEADER = [
    "Ends",
    "Ma",
    "Mean speed, mm/s",
    "Rolls",
    "Heat, W/m",
    "In less out",
    "Mass drift",
    "Cost",
]


def cells(run: Run) -> list[str]:
    return [
        f"{run.outcome} at {run.summary['time']:.0f} s",
        f"{run['interfacial_marangoni']:.3g}",
        f"{1e3 * run['mean_interface_speed']:.3f}",
        f"{run['roll_count']:.0f}",
        f"{run['heat_flow']:.4g}",
        f"{100 * run['heat_imbalance']:+.2f}%",
        f"{run['mass_drift']:.0e}",
        run.cost,
    ]


def plot_speeds(name: str, runs: dict[str, Run]) -> str:
    with plot(name, panels=2) as (left, right):
        for label, run in runs.items():
            x = [1e3 * place for place in run.series("x", "interface.csv")]
            left.plot(x, [1e3 * u for u in run.series("speed", "interface.csv")], label=label)
            right.plot(x, run.series("temperature", "interface.csv"))
        left.set(xlabel="x, mm", ylabel="interface speed, mm/s")
        right.set(xlabel="x, mm", ylabel="interface temperature, K")
        left.legend()
    return f"![Profiles along the interface](pictures/{name}.png)"


def under_air(runner: Runner) -> str:
    runs = {difference: cavity(runner, difference, 0.96) for difference in (4, 10, 7, 20, 30)}
    core = runs[4].correlation("core_speed")
    goals = [
        ["4 K: core speed, mm/s", *versus(1e3 * runs[4]["core_speed"], 1e3 * core, 5)],
        ["4 K: Marangoni number", *versus(runs[4]["interfacial_marangoni"], 342, 10)],
        ["10 K: mean speed, mm/s", *versus(1e3 * runs[10]["mean_interface_speed"], 6, 15)],
        ["30 K: period, s", *versus(runs[30]["period"], 3.2, 20)],
    ]
    rows = [[difference, *cells(runs[difference])] for difference in sorted(runs)]
    return "\n\n".join(
        [
            table(["", "Reference", "Velia", "Error"], goals),
            table(["K", *HEADER], rows),
            plot_speeds("cavity_air", {f"{k} K": runs[k] for k in (4, 7, 10, 20)}),
        ]
    )


def under_vapour(runner: Runner) -> str:
    laws = {"kinetic": cavity(runner, 10, 0)} | {
        law: cavity(runner, 10, 0, phase_change__law=law)
        for law in ("thermodynamic", "statistical-rate")
    }
    runs = {air: cavity(runner, 10, air) for air in (0.96, 0.5, 0.16, 0.04, 0)}
    by_law = [
        [law, *cells(run), error(1e3 * run["mean_interface_speed"], 0.5, 30)]
        for law, run in laws.items()
    ]
    return "\n\n".join(
        [
            table(["Law", *HEADER, "Speed against 0.5"], by_law),
            table(["Air", *HEADER], [[air, *cells(run)] for air, run in runs.items()]),
            plot_speeds("cavity_vapour", {f"air {air}": run for air, run in runs.items()}),
        ]
    )


def moving_interface(runner: Runner) -> str:
    held, moving = (
        runner.shipped("cavity", time__end=10, fluids__interface=interface)
        for interface in ("held", "moving")
    )
    names = ["mean_interface_speed", "interfacial_marangoni", "heat_flow"]
    rows = [[f"`{name}`", *versus(held[name], moving[name], math.inf)] for name in names]
    rows.append(["Steps", moving.summary["steps"], held.summary["steps"], ""])
    return table(["At 10 s", "Moving", "Held", "Difference"], rows)
