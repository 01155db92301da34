"""Reading what runs, studies and models give."""

import math
import shutil
import sys
from pathlib import Path

import meshio
import numpy as np
import pytest
import pyvista
from conftest import SMALL, SOURCE, program
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

import velia

FILM = {"event": [{"every": 0.5, "do": "fields"}], "cells_per_diameter": 8}


def area_within(outline):
    x, y = outline.T
    return np.sum(x[:-1] * y[1:] - x[1:] * y[:-1]) / 2


@pytest.mark.parametrize("geometry", ["planar", "axisymmetric", "3d"])
def test_pyvista_meshio_and_vtk_read_the_fields(geometry):
    run = velia.run(SMALL | FILM, geometry=geometry)
    path = run.folder / "fields/000000.vtu"
    own = run.fields(0)
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    by_meshio = meshio.read(path)
    collection = pyvista.get_reader(run.folder / "fields.pvd")
    assert collection.time_values == list(run.field_times) == [0, 0.5, 1]
    assert "velocity_in_frame" in own
    for name, values in own.data.items():
        np.testing.assert_array_equal(by_meshio.cell_data[name][0], values)
        for grid in (pyvista.wrap(reader.GetOutput()), collection.read()[0], own.to_pyvista()):
            np.testing.assert_array_equal(grid.cell_data[name], values)
    np.testing.assert_array_equal(by_meshio.cells[0].data.ravel(), own.corners)
    np.testing.assert_allclose(own.to_pyvista().cell_centers().points, own.centres, atol=1e-12)

    last = run.fields(time=1)
    ring = 2 * math.pi * last.centres[:, 1] if geometry == "axisymmetric" else 1
    volume = np.sum(last["gas_fraction"] * last.sizes.prod(axis=1) * ring)
    assert volume == pytest.approx(run.series["gas_volume"][-1], rel=1e-6)


def test_a_mesh_in_several_parts_is_one():
    run = velia.run(
        velia.CASES / "hysing.toml", mesh={"finest": 1 / 384, "coarsest": 1 / 384}, time={"end": 0}
    )
    assert len(list((run.folder / "fields").iterdir())) > 1
    fields = run.fields()
    assert len(np.unique(fields.centres, axis=0)) == len(fields) == run.series["cells"][0]
    assert fields.to_pyvista().area == pytest.approx(2)


def test_a_2d_interface_comes_as_outlines():
    run = velia.run(velia.CASES / "hysing.toml", time={"end": 1})
    interface = run.interface()
    [outline] = interface.outlines
    np.testing.assert_array_equal(outline[0], outline[-1])
    assert area_within(outline) == pytest.approx(math.pi / 16, rel=1e-3)
    ends = interface.points[interface.corners].reshape(-1, 2, 3)
    assert np.abs(ends[1:, 0] - ends[:-1, 1]).max() < run.case["mesh"]["finest"] / 2
    assert interface.to_pyvista().n_lines == len(interface)

    [half] = velia.run(SMALL, time={"end": 0}).interface().outlines
    np.testing.assert_allclose(half[[0, -1]], [[0.5, 0], [-0.5, 0]], atol=0.005)


def test_a_3d_interface_is_a_surface():
    interface = velia.run(SMALL, geometry="3d", time={"end": 0}).interface()
    assert interface.to_pyvista().area == pytest.approx(math.pi, rel=0.02)
    assert np.median(interface["curvature"]) == pytest.approx(4, rel=0.02)
    with pytest.raises(velia.InputError, match="3D"):
        _ = interface.outlines


def test_a_case_with_one_fluid_has_an_empty_interface():
    run = velia.run(velia.CASES / "channel.toml", time={"max_steps": 1})
    interface = run.interface()
    assert (interface.outlines, interface.to_pyvista().n_cells, len(interface.centres)) == (
        [],
        0,
        0,
    )
    assert len(run.plot().axes) == 3


def test_the_output_of_the_first_release_opens():
    """Commit 8781816 wrote it, with LZ4 and with facets in no order."""
    run = velia.open(SOURCE / "tests/data/stored_run")
    [outline] = run.interface().outlines
    # A polygon of 30 corners holds 1% less than its circle.
    assert abs(area_within(outline)) == pytest.approx(0.99 * math.pi * 0.3**2, rel=0.005)
    assert len(run.fields()) == run.series["cells"][-1]
    study = velia.open(SOURCE / "tests/data/stored_study/folder")
    assert list(study.table["status"]) == ["end", "pending"]
    assert study.runs[1].status == "unfinished"


def test_a_folder_that_is_still_being_written_or_is_damaged():
    run = velia.run(SMALL, folder="out")
    steps = len(run.series["time"])
    Path("out/summary.json").unlink()
    with Path("out/series.csv").open("a") as series:
        series.write("1.5,")
    assert len(velia.open("out").series["time"]) == steps
    fields = Path("out/fields/000000.vtu")
    for share in (0.7, 0.001):
        fields.write_bytes(fields.read_bytes()[: int(share * fields.stat().st_size)])
        with pytest.raises(velia.InputError, match="damaged"):
            velia.open("out").fields()
    for name, cause in (("absent", "no folder"), (".", "no output")):
        with pytest.raises(velia.InputError, match=cause):
            velia.open(name)


def test_a_frame_that_is_not_there_is_named():
    run = velia.run(SMALL | FILM)
    for choice, message in (
        ({"time": 0.4}, "0.5"),
        ({"frame": 3}, "0 to 2"),
        ({"frame": 0.5}, "time="),
    ):
        with pytest.raises(velia.InputError, match=message):
            run.fields(**choice)


def test_tables_probes_and_si():
    run = velia.run(
        problem="slug",
        diameter=1e-3,
        mean_velocity=0.2,
        fluids={"liquid": {"density": 1200, "viscosity": 0.02}, "surface_tension": 0.065},
        time={"end": 0.1},
        event=[{"at": 0.1, "probe": {"name": "inlet", "points": np.zeros((1, 2))}}],
    )
    assert run.results_si["bubble_velocity"] == pytest.approx(0.2 * run.results["bubble_velocity"])
    assert run.units_si["time"] == pytest.approx(0.005)
    assert run.probes["inlet"]["u"] == pytest.approx([2], rel=0.02)
    assert np.nanmin(run.profile["film_thickness"]) > 0
    assert run.bubbles["volume"][0] == pytest.approx(run.series["gas_volume"][0])


@pytest.mark.parametrize("geometry", ["axisymmetric", "3d"])
def test_a_run_plots_and_displays_itself(geometry):
    run = velia.run(SMALL | FILM, geometry=geometry)
    figure = run.plot()
    figure.savefig("plot.png")
    np.testing.assert_array_equal(figure.axes[-1].lines[0].get_ydata(), run.series["velocity_x"])
    assert "&lt;h1&gt;Rising bubble" in run._repr_html_()
    assert "reynolds" in repr(run)


def test_a_missing_optional_package_is_named(monkeypatch):
    run = velia.run(SMALL)
    for module, call in (("pyvista", run.fields().to_pyvista), ("matplotlib.pyplot", run.plot)):
        monkeypatch.setitem(sys.modules, module, None)
        with pytest.raises(ModuleNotFoundError, match=f"pip install {module.split('.')[0]}"):
            call()


def test_a_study_gives_the_programs_table():
    Path("cases").mkdir()
    shutil.copy(velia.CASES / "bubble.toml", "cases")
    Path("cases/study.toml").write_text(
        "case = 'bubble.toml'\nset = { cells_per_diameter = 8, time.end = 1 }\n"
        "sweep = { Bo = [5, 10], Ga = [3, 10] }"
    )
    program("study", "cases/study.toml")
    from_file = velia.study("cases/study.toml")
    assert (from_file.folder / "study.csv").read_text() == Path("study.out/study.csv").read_text()
    study = velia.study(
        case={"problem": "bubble", "time.end": 1},
        set={"cells_per_diameter": 8},
        sweep={"Bo": range(5, 11, 5), "Ga": np.array([3, 10])},
    )
    np.testing.assert_array_equal(
        study.table["reynolds"], velia.open("study.out").table["reynolds"]
    )
    assert [run.results["reynolds"] for run in study.runs] == list(study.table["reynolds"])
    assert len(study.plot("reynolds").axes[0].get_legend().texts) == 2
    assert "Sweep of a bubble case" in study._repr_html_()
    assert "4 runs" in velia.check("cases/study.toml")


def test_a_study_warns_of_a_failed_run_and_refuses_a_misspelt_result():
    with pytest.warns(velia.RunWarning, match="run 1: failed"):
        study = velia.study(case=SMALL, sweep={"Ga": [-1, 10]})
    assert list(np.isnan(study.table["reynolds"])) == [True, False]
    with pytest.raises(velia.InputError, match="did you mean 'reynolds'"):
        velia.study(case=SMALL, sweep={"Ga": [10]}, results=["renolds"])


def test_an_uncertain_input_gives_statistics_and_bands():
    uniform = {"distribution": "uniform", "low": 8, "high": 12}
    study = velia.study(case=SMALL, uncertain={"Ga": uniform}, results="bubble_velocity")
    mean = study.results["bubble_velocity"]["mean"]
    assert study.bands["velocity_x"]["mean"][-1] == pytest.approx(mean)
    assert study.plot().axes[0].get_ylabel() == "probability density"


def test_models():
    bretherton = velia.model("bretherton")
    assert bretherton.results["film_coefficient"] == pytest.approx(0.643, abs=1e-4)
    assert len(bretherton.profile) > 1
    assert velia.model("slug-correlation", Ca=np.float64(0.05), Re=10).inputs["Ca"] == 0.05
    assert "Valid for" in velia.models()["contact-line"]
    with pytest.raises(velia.InputError, match="did you mean 'bretherton'"):
        velia.model("bretherten")


def test_the_walls_of_a_solid_are_read_and_it_is_left_out_of_a_plot():
    run = velia.run(velia.CASES / "cylinder.toml", set={"mesh.finest": 0.005, "time.max_steps": 2})
    walls = run.solids()
    assert set(walls["solid"]) == {0}
    (outline,) = walls.outlines
    np.testing.assert_allclose(np.hypot(*(outline - 0.2).T), 0.05, rtol=0.005)
    shades = run.plot().axes[0].collections[0].get_array()
    hidden = run.fields().sizes[np.ma.getmaskarray(np.ma.masked_invalid(shades)), :2]
    assert hidden.prod(axis=1).sum() == pytest.approx(math.pi * 0.05**2, rel=0.05)
    with pytest.raises(velia.InputError, match="no solids"):
        velia.run(SMALL).solids()
