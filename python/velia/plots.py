"""First looks at runs and studies, with matplotlib."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from velia.errors import InputError, optional_module
from velia.meshes import Fields, Interface

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from velia.runs import Run
    from velia.studies import Study

PANEL_INCHES = (5, 4)
#: Around a bubble that the frame follows, by its width.
MARGIN = 0.5
#: Inputs that span more get a logarithmic axis.
WIDE_RATIO = 50


def new_figure(panels: int) -> "Figure":
    width, height = PANEL_INCHES
    figure: Figure = optional_module("matplotlib.pyplot").figure(
        figsize=(panels * width, height), layout="constrained"
    )
    return figure


def shade_of(fields: Fields, name: str) -> Any:
    """A vector is shown by its size. Within a solid it is not a number."""
    if name == "speed":
        name = "velocity_in_frame" if "velocity_in_frame" in fields else "velocity"
    values = fields[name]
    sizes = np.linalg.norm(values, axis=1) if values.ndim == 2 else values
    if "solid_fraction" not in fields:
        return sizes
    return np.where(fields["solid_fraction"] > 0.5, np.nan, sizes)


def draw_plane(axes: Any, run: "Run", field: str) -> None:
    case, fields, outlines = run.case, run.fields(), run.interface().outlines
    follows = case["frame"]["follow"] != "none"
    low_side = case["boundary"]["y_min"]
    is_mirrored = low_side == "axis" or (low_side == "slip" and follows)
    mirror_line = case["domain"]["origin"][1]
    # Gravity points down the page.
    order = [1, 0] if case["fluids"]["gravity"][0] < 0 else [0, 1]

    def images(points: Any) -> list[Any]:
        mirrored = [points * [1, -1] + [0, 2 * mirror_line]] if is_mirrored else []
        return [image[..., order] for image in [points, *mirrored]]

    cells = images(fields.points[fields.corners, :2].reshape(-1, 4, 2))
    shading = optional_module("matplotlib.collections").PolyCollection(
        np.concatenate(cells),
        array=np.tile(shade_of(fields, field), len(cells)),
        cmap=optional_module("matplotlib").colormaps["YlGnBu"].with_extremes(bad="darkgrey"),
        edgecolors="face",
        linewidths=0.2,
    )
    axes.add_collection(shading)
    axes.figure.colorbar(shading, ax=axes, label=field, shrink=0.8)
    for outline in outlines:
        for image in images(outline):
            axes.plot(*image.T, color="black")
    corners = np.concatenate(cells).reshape(-1, 2)
    low, high = corners.min(axis=0), corners.max(axis=0)
    if follows and outlines:
        body = np.concatenate(images(outlines[0]))
        margin = MARGIN * np.ptp(body, axis=0)[order[1]]
        low = np.maximum(low, body.min(axis=0) - margin)
        high = np.minimum(high, body.max(axis=0) + margin)
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    axes.set(xlabel="xy"[order[0]], ylabel="xy"[order[1]])


def draw_surface(axes: Any, interface: Interface, gravity: Sequence[float]) -> None:
    axes.set(xlabel="x", ylabel="y", zlabel="z")
    if len(interface) == 0:
        return
    facets = np.split(interface.points[interface.corners], interface.offsets[1:-1])
    art = optional_module("mpl_toolkits.mplot3d.art3d")
    axes.add_collection3d(art.Poly3DCollection(facets, facecolors="skyblue", shade=True))
    axes.auto_scale_xyz(*interface.points.T)
    axes.view_init(vertical_axis="xyz"[int(np.argmax(np.abs(gravity)))])
    axes.set_aspect("equal")
    axes.locator_params(nbins=3)


def draw_speeds(axes: Any, run: "Run") -> None:
    series = run.series
    has_bubble = "bubble_velocity" in run.results
    names = [name for name in series if name.startswith("velocity_") or name == "nose_velocity"]
    for name in names if has_bubble else ["max_speed"]:
        if series[name].any() or name in ("velocity_x", "max_speed"):
            axes.plot(series["time"], series[name], label=name)
    axes.set(xlabel="time")
    axes.legend()


def plot_run(run: "Run", field: str) -> "Figure":
    figure = new_figure(2)
    if run.case["geometry"] == "3d":
        axes = figure.add_subplot(1, 2, 1, projection="3d")
        surface = run.interface()
        # Walls would hide an interface within them.
        if len(surface) == 0 and "solid" in run.case:
            surface = run.solids()
        draw_surface(axes, surface, run.case["fluids"]["gravity"])
    else:
        draw_plane(figure.add_subplot(1, 2, 1), run, field)
    draw_speeds(figure.add_subplot(1, 2, 2), run)
    return figure


def draw_response(axes: Any, table: dict[str, Any], result: str, along: str, by: list[str]) -> None:
    """A curve for each setting of the inputs `by`."""
    x = table[along]
    labels = np.array(
        [", ".join(f"{name} = {table[name][n]}" for name in by) for n in range(len(x))]
    )
    for label in dict.fromkeys(labels):
        rows = np.flatnonzero(labels == label)
        rows = rows[np.argsort(x[rows], kind="stable")]
        bars = table[f"{result}_error"][rows] if f"{result}_error" in table else None
        drawn = axes.errorbar(x[rows], table[result][rows], bars, marker="o", label=label or None)
        if f"{result}_correlation" in table:
            line = table[f"{result}_correlation"][rows]
            axes.plot(x[rows], line, "--", color=drawn[0].get_color())
    is_wide = x.dtype == float and x.min() > 0 and x.max() > WIDE_RATIO * x.min()
    axes.set(xlabel=along, ylabel=result, **({"xscale": "log"} if is_wide else {}))
    if f"{result}_correlation" in table:
        axes.set_title("dashed: correlation", loc="right", fontsize="small")
    if by:
        axes.legend()


def draw_density(axes: Any, name: str, statistics: dict[str, Any]) -> None:
    axes.plot(statistics["density"]["value"], statistics["density"]["density"])
    axes.set(xlabel=name, ylabel="probability density")


def plot_study(study: "Study", results: Sequence[str], against: str | None) -> "Figure":
    table = study.table
    if not study.results:
        raise InputError(f"{study.folder} has no results yet")
    names = list(results) or [next(iter(study.results))]
    for name in {*names, *([against] if against else [])} - set(table):
        raise InputError(f"the study has no '{name}', but: {', '.join(table)}")
    along = against or max(study.inputs, key=lambda name: len(set(table[name])))
    is_sweep = "spacings" not in study.summary
    figure = new_figure(len(names))
    for number, name in enumerate(names, 1):
        axes = figure.add_subplot(1, len(names), number)
        if "density" in study.results.get(name, {}) and against is None:
            draw_density(axes, name, study.results[name])
        else:
            groups = is_sweep and "values" in study.results.get(name, {})
            draw_response(
                axes, table, name, along, [n for n in study.inputs if groups and n != along]
            )
    return figure
