"""Inlets, open ends and real walls."""

import cmath
import math
from collections import defaultdict

import numpy as np
from PIL import Image
from scipy.special import jv

from validation.page import PAGE
from validation.runs import Run, Runner
from validation.tables import error, table, versus
from validation.transients import at, start

DUCT = """
domain.size = [2, 1]
fluids.liquid = { density = 1, viscosity = 1 }
boundary.x_min = { type = "pressure", pressure = 2 }
boundary.x_max = { type = "pressure", pressure = 0 }
boundary.y_max = { type = "wall" }
mesh.finest = 0.03125
time.end = 30
event = [{ every_steps = 1, measure = { flow = "u / 2" } }]
"""


def bounded(value: float, most: float) -> str:
    return f"{value:.2g}" if value <= most else f"**{value:.2g}, a miss**"


def faults(runner: Runner) -> str:
    names = "open_tube_drain capillary_rise jet_inlet orifice_bubble open_channel bubble_exit"
    drain, rise, jet, orifice, channel, bubble = (start(runner, name, {}) for name in names.split())
    outflows: dict[str, object] = {"boundary__x_min": "outflow", "boundary__x_max": "outflow"}
    bath = start(runner, "open_tube_drain", outflows)
    gained = orifice.series("gas_volume")[-1] - orifice.series("gas_volume")[0]
    checks = [
        ("`open_tube_drain`", "level, m", drain.series("height")[-1], 2.038e-3, 1),
        ("with two outflows", "highest level, m", max(bath.series("height")), 4e-3, 0.01),
        ("`capillary_rise`", "mean height, m", rise.series("height")[-1], 7.36e-3, 1),
        ("`jet_inlet`", "liquid, m3/s", jet.series("liquid")[-1] / 0.012, math.pi / 4e6, 0.1),
        ("`orifice_bubble`", "gas, m3/s", gained / 0.15, 1.061 * math.pi / 2e6, 0.1),
        ("`open_channel`", "gas, m2", channel.series("gas_volume")[-1], 0.04, 0.01),
        ("", "largest speed, m/s", max(channel.series("max_speed")), 0.5, 0.01),
    ]
    rows = [
        [*names, *versus(found, right, goal), f"{goal}%"] for *names, found, right, goal in checks
    ]
    fastest = bounded(max(bubble.series("max_speed")), 0.5)
    rows.append(["`bubble_exit`", "largest speed, m/s", "0.1", fastest, "", "under 0.5"])
    return table(["Case", "Measure", "Right", "Velia", "Error", "Goal"], rows)


def duct(runner: Runner, is_tube: bool, **keys: object) -> Run:
    plane = {} if is_tube else {"geometry": "planar", "boundary__y_min": "slip"}
    return runner.general(DUCT, **plane, **keys)


def profile_error(runner: Runner, is_tube: bool, slip: float, cells: int) -> float:
    """The largest, at eight places between the rows of cells."""
    places = np.arange(8) / 8
    points = [[0.7, float(place)] for place in places]
    run = duct(
        runner,
        is_tube,
        mesh__finest=1 / cells,
        mesh__coarsest=1 / cells,
        boundary__y_max__slip_length=slip,
        event=f"[{{ at = [30], probe = {{ name = 'u', points = {points} }} }}]",
    )
    exact = (1 - places**2 + 2 * slip) / (4 if is_tube else 2)
    return float(np.max(np.abs(run.series("u", "probes/u.csv") - exact)))


def womersley_error(runner: Runner, is_tube: bool, number: float) -> float:
    """The largest in the flow rate over the last period, by its amplitude."""
    rate = number**2
    period = 2 * math.pi / rate
    end = 2.5 + period
    run = duct(
        runner,
        is_tube,
        boundary__x_min__pressure=f"'{8 * rate} * sin({rate} * t)'",
        mesh__finest=1 / 64,
        time__end=end,
    )
    if is_tube:
        wave = number * 1j**1.5
        shape = math.pi * (1 - 2 * jv(1, wave) / (wave * jv(0, wave)))
    else:
        shape = 1 - cmath.tanh(number * 1j**0.5) / (number * 1j**0.5)
    times, flow = np.array(run.series("time")), np.array(run.series("flow"))
    exact = np.imag(4 * shape / 1j * np.exp(1j * rate * times))
    return float(np.max(np.abs(flow - exact)[times > end - period]) / abs(4 * shape))


def ducts(runner: Runner) -> str:
    rows = []
    for is_tube in (False, True):
        orders = []
        for slip in (0, 0.02, 0.5):
            errors = [profile_error(runner, is_tube, slip, cells) for cells in (16, 32)]
            order = math.log2(errors[0] / errors[1])
            orders.append(f"{order:.2f}" if order > 1.9 else f"**{order:.2f}, a miss**")
        waves = [error(1 + womersley_error(runner, is_tube, n), 1, 1) for n in (2, 5, 10)]
        rows.append(["Tube" if is_tube else "Channel", *orders, *waves])
    header = ["", "Order, no slip", "L = R / 50", "L = R / 2", "Womersley number 2", "5", "10"]
    return table(header, rows)


def detached(run: Run, low: float, high: float) -> list[float]:
    """The volumes of the large bubbles or drops, as they pass between two heights."""
    columns = (run.series(name, "bubbles.csv") for name in ("bubble", "volume", "centroid_x"))
    passing = defaultdict(float)
    for number, volume, height in zip(*columns, strict=True):
        if low < height < high:
            passing[number] = volume
    return [volume for volume in passing.values() if volume > max(passing.values()) / 4]


def tate(radius: float) -> float:
    """For air and water, with Harkins and Brown's (1919) share, by radius / volume^(1/3)."""
    shares = {0.25: 0.750, 0.3: 0.7256, 0.35: 0.7011, 0.4: 0.6828, 0.45: 0.6669, 0.5: 0.6515}
    volume = ideal = 2 * math.pi * radius * 0.072 / (996.8 * 9.81)
    for _ in range(10):
        volume = ideal * float(
            np.interp(radius / volume ** (1 / 3), *zip(*shares.items(), strict=True))
        )
    return volume


def bubbling(runner: Runner) -> str:
    rows = []
    for name, radius, flows, heights in (
        ("orifice", 1e-3, {5e-8: 8.2, 2e-7: 1.0}, (0.008, 0.012)),
        ("tap", 1.5e-3, {5e-8: 3.5, 3e-7: 0.9}, (0.003, 0.008)),
    ):
        runs = {}
        for flow, end in flows.items():
            mean = flow / (math.pi * radius**2)
            if name == "orifice":
                side, speed = "x_min", f"{2 * mean} * (1 - y^2 / {radius**2})"
            else:
                side, speed = "x_max", f"{-mean}"
            keys = {f"boundary__{side}__velocity": f"['y < {radius} ? {speed} : 0', 0]"}
            runs[flow] = runner.shipped(name, time__end=end, output__bubbles_every_steps=25, **keys)
        for flow, run in runs.items():
            volumes = 1e9 * np.array(detached(run, *heights))
            goal = 15 if flow == min(flows) else math.inf
            rows.append(
                [
                    f"`{name}`",
                    f"{6e7 * flow:.2g}",
                    len(volumes),
                    *versus(float(np.mean(volumes)), 1e9 * tate(radius), goal),
                    f"{np.ptp(volumes):.2f}",
                    bounded(abs(run["volume_drift"]), 1e-6),
                    run.cost,
                ]
            )
    header = ["Case", "ml/min", "Count", "Tate, mm3", "Velia", "Error", "Range", "Balance", "Cost"]
    return table(header, rows)


def gruending(runner: Runner) -> str:
    # The liquid's density, gravity, the tension, the end, and the codes' first maximum.
    cases = {0.5: (133.0, 6.51, 0.1, 2.5, 26.875), 1: (83.1, 4.17, 0.04, 1.5, 23.0)}
    runs = {
        (omega, cells): runner.shipped(
            "capillary_rise",
            fluids__liquid__density=density,
            fluids__gas__density=density / 1000,
            fluids__gravity=f"[{-gravity}, 0]",
            fluids__surface_tension=tension,
            mesh__finest=0.005 / cells,
            time__end=end,
        )
        for omega, (density, gravity, tension, end, _) in cases.items()
        for cells in (16, 32, 64)
    }
    rows = []
    for (omega, cells), run in runs.items():
        apex = 1000 * np.array(run.series("apex"))
        peak = versus(apex.max(), cases[omega][-1], 3)
        rows.append([omega, cells, *peak, *versus(apex[-1], 19.16, 0.5), run.cost])
    header = ["Omega", "Cells in R", "First maximum, mm", "Velia", "Error", "At rest, mm"]
    return table([*header, "Velia", "Error", "Cost"], rows)


PINNED = """
geometry = "planar"
domain.size = [8, 2]
fluids.liquid = { density = 1.01, viscosity = 0.1 }
fluids.gas = { density = 0.01, viscosity = 0.002 }
fluids.surface_tension = 1
fluids.force = ["(1 - f) * share * 0.842 / (pi / 2) * min(t / 20, 1)", 0]
boundary.y_min = { advancing_angle = 110, receding_angle = 60 }
initial.gas = "(x - 2.03)^2 + y^2 - 1"
mesh.finest = 0.0625
time.end = 80
event = [{ every_steps = 1, measure = { place = "(1 - f) * x / (pi / 2)" } }]
"""

MENISCUS = """
domain.size = [8, 1]
fluids.liquid = { density = 1, viscosity = 1 }
fluids.gas = { density = 0.001, viscosity = 0.001 }
fluids.surface_tension = 100
boundary.x_min = { type = "velocity", velocity = ["1 - 2 * y^2", 0] }
boundary.x_max = "outflow"
boundary.y_max = { velocity = [-1, 0], contact_angle = 60 }
initial.gas = "x - 4"
mesh = { finest = 1, cell_size = "abs(x - 4) < 0.6 ? 0 : 1" }
time.end = 1
event = [{ every = 1, measure = { moment = "abs(x - 4) < 0.5 ? (1 - f) * (y^2 - 0.5) / pi : 0" } }]
"""


def apparent_angle(run: Run) -> float:
    """Of the spherical cap whose liquid has the same second moment about the axis."""
    radii = (np.arange(1000) + 0.5) / 1000
    angles = np.linspace(89, 30, 600)
    spheres = 1 / np.cos(np.radians(angles))[:, None]
    moments = np.mean(-np.sqrt(spheres**2 - radii**2) * (radii**2 - 0.5) * 2 * radii, axis=1)
    moments -= -spheres[:, 0] * np.mean((radii**2 - 0.5) * 2 * radii)
    return float(np.interp(run.series("moment")[-1], moments, angles))


def contact_lines(runner: Runner) -> str:
    drops = {share: runner.general(PINNED, variables__share=share) for share in (0.9, 1.1)}
    lengths: dict[str, dict[str, object]] = {
        "Static angle": {},
        "`molecular_length = 1e-5`": {"boundary__y_max__molecular_length": 1e-5},
    }
    menisci = {
        name: [runner.general(MENISCUS, mesh__finest=1 / cells, **keys) for cells in (16, 32, 64)]
        for name, keys in lengths.items()
    }
    rows = []
    for name, runs in menisci.items():
        angles = [apparent_angle(run) for run in runs]
        change = bounded(float(np.ptp(angles)), 2 if lengths[name] else math.inf)
        rows.append([name, *(f"{angle:.2f}" for angle in angles), change])
    held, freed = (at(run, "place", 80) - at(run, "place", 40) for run in drops.values())
    verdict = "" if abs(held) < 0.0625 < freed / 10 else " **That is a miss.**"
    return (
        f"{table(['Pushed meniscus', '16 cells in R', '32', '64', 'Change, degrees'], rows)}\n\n"
        f"From t = 40 to 80 the drop moves by {held:.3f} radii at 0.9 of its critical weight, and "
        f"by {freed:.2f} at 1.1.{verdict}"
    )


def dam_break(runner: Runner) -> str:
    sides: dict[str, dict[str, object]] = {
        "Outflows at the top and the end": {},
        "`pressure = 0` at both": {"boundary__x_max": "pressure", "boundary__y_max": "pressure"},
        "An outflow at the top alone": {"boundary__x_max": "wall"},
        "`pressure = 0` at the top alone": {
            "boundary__x_max": "wall",
            "boundary__y_max": "pressure",
        },
    }
    runs = {name: runner.shipped("dam_break", time__end=3, **keys) for name, keys in sides.items()}
    rows = []
    for name, run in runs.items():
        energy = np.array(run.series("energy"))
        rise = 100 * np.max(energy - np.minimum.accumulate(energy)) / energy[0]
        rows.append([name, bounded(rise, 2), f"{100 * energy[-1] / energy[0]:.2g}", run.cost])
    return table(["Open sides", "Largest rise in energy, %", "Left after 3 s, %", "Cost"], rows)


def gallery(runner: Runner) -> str:
    """Some frames of each shipped case, as the program draws them."""
    # The times, and whether they are shown one above the other.
    shown = {
        "orifice": ([0.4, 0.748, 0.76, 0.79], False),
        "tap": ([0.6, 1.13, 1.153, 1.175], False),
        "capillary_rise": ([0.05, 0.21, 0.46, 1.5], False),
        "drop_impact": ([0.0005, 0.002, 0.004, 0.012], False),
        "dam_break": ([0.1, 0.25, 0.5], False),
        "co_flow": ([0.036, 0.04], True),
    }
    runs = {
        name: runner.shipped(
            name, event=f"[{{ at = {times}, do = 'picture' }}]", time__end=times[-1]
        )
        for name, (times, _) in shown.items()
    }
    rows = []
    for name, run in runs.items():
        rows.append([f"`{name}`", run.summary["steps"], run.cost])
        frames = [Image.open(path) for path in sorted((run.folder / "pictures").glob("*.png"))]
        width, height = frames[0].size
        down, across = (len(frames), 1) if shown[name][1] else (1, len(frames))
        strip = Image.new("RGB", (across * width, down * height))
        for number, frame in enumerate(frames):
            strip.paste(frame, (number % across * width, number // across * height))
        strip.thumbnail((1100, 400))
        strip.quantize(128).save(PAGE.parent / "pictures" / f"{name}.png", optimize=True)
    return table(["Case", "Steps to the last frame", "Cost"], rows)
