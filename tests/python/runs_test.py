"""Running cases, with events, threads and signals."""

import ast
import gc
import math
import os
import pickle
import pty
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from conftest import SMALL, SOURCE, program

import velia
from velia import When, _core


def assert_same(one, other):
    assert one.results == other.results
    assert one.errors == other.errors
    assert (one.folder / "series.csv").read_bytes() == (other.folder / "series.csv").read_bytes()
    np.testing.assert_array_equal(one.fields()["pressure"], other.fields()["pressure"])


def test_the_readmes_bubble_is_the_programs_bit_for_bit():
    Path("bubble.toml").write_text('problem = "bubble"\nBo = 116\nGa = 13.95')
    program("run", "bubble.toml")
    run = velia.run(problem="bubble", Bo=116, Ga=13.95)
    assert_same(run, velia.open("bubble.out"))
    assert run.status == "steady"
    assert abs(run.results["reynolds"] - 7.16) < run.errors["reynolds"] < 0.15


@pytest.mark.parametrize(
    "name", ["hysing", "adelsberger", "stefan", "taylor_water", "sessile_drop"]
)
def test_a_shipped_case_is_the_programs_bit_for_bit(name, recwarn):
    path = velia.CASES / f"{name}.toml"
    program("run", path, "--set", "time.max_steps=3", "-o", "own")
    assert_same(velia.run(path, set={"time.max_steps": 3}, threads=1), velia.open("own"))


def test_a_case_may_be_given_in_many_ways():
    text = "problem = 'bubble'\nBo = 10\nGa = 10\ncells_per_diameter = 16\ntime.end = 1"
    Path("case.toml").write_text(text.replace("Ga = 10", "Ga = 3"))
    numpy_values = {"Bo": np.int64(10), "Ga": np.float32(10), "Mo": None, "time.end": np.array(1.0)}
    first = velia.run(SMALL)
    for run in (
        velia.run(text),
        velia.run("case.toml", Ga=10),
        velia.run(Path("case.toml"), set={"Ga": 10}),
        velia.run(problem="bubble", cells_per_diameter=16, **numpy_values),
        velia.Experiment(text).run(),
    ):
        assert_same(run, first)


def test_a_dictionary_changes_only_the_keys_that_it_names():
    changes = {"fluids": {"gas": {"density": 7}}, "boundary": {"x_min": {"type": "wall"}}}
    case = velia.run(velia.CASES / "hysing.toml", set=changes, time={"max_steps": 0}).case
    assert case["fluids"]["gas"] == {"density": 7, "viscosity": 1}
    assert (case["time"]["end"], case["boundary"]["x_min"]) == (3, "wall")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"Gaa": 1}, "did you mean 'Ga'"),
        ({"Bo": math.nan}, "finite"),
        ({"Bo": "10"}, "must be a number"),
        ({"Bo": [5, 10]}, "must be a number"),
        ({"Bo": 1j}, "not complex"),
        ({"initial": {"gas": lambda x, y: x}}, "not a function"),
        ({"initial": {"gas": "x²"}}, r"U\+00B2"),
        ({"set": {"variables.r": 1}}, "neither declares nor reads"),
        ({"set": ["time.end=2"]}, "give a dict"),
        ({"threads": -1}, "whole number"),
        ({"device": "gpu"}, "unknown device"),
        ({"resume": True}, "folder="),
        ({"max_wall": "1h"}, "seconds"),
        ({"events": [(1, print)]}, "velia.When"),
        ({"events": [(When(every=1e-20), print)]}, "too short"),
    ],
)
def test_bad_input_is_named(keys, message):
    with pytest.raises(velia.InputError, match=message):
        velia.run(SMALL, **keys)


@pytest.mark.parametrize("keys", [{}, {"every": -1}, {"every_steps": 0.5}, {"at": [math.nan]}])
def test_a_bad_schedule_is_refused(keys):
    with pytest.raises(velia.InputError):
        When(**keys)


def test_a_failed_run_raises_and_keeps_its_output():
    with pytest.raises(velia.RunError, match="diverged") as caught:
        velia.run(SMALL, fluids={"force": ["0 * sqrt(0.5 - t)", 0]})
    assert caught.value.run.status == "failed"
    assert caught.value.run.series["time"][-1] == pytest.approx(0.5, abs=1e-3)


def test_a_warning_of_the_run_is_a_warning_each_time():
    for _ in range(2):
        with pytest.warns(velia.RunWarning, match="neither steady") as caught:
            velia.run(SMALL, time={"end": math.inf, "max_steps": 2})
        assert caught[0].filename == __file__


def test_output_is_kept_or_refused_as_by_the_program():
    first = velia.run(SMALL, folder="out")
    with pytest.raises(velia.InputError, match="holds the output"):
        velia.run(SMALL, folder="out")
    velia.run(SMALL, Ga=5, folder="out", force=True)
    with pytest.raises(velia.InputError, match="has changed"):
        first.fields()


def test_a_temporary_folder_goes_with_its_run_unless_another_process_is_to_read_it():
    run, sent = velia.run(SMALL), pickle.dumps(velia.run(SMALL))
    folder, saved = run.folder, run.save("saved")
    del run
    gc.collect()
    assert not folder.exists()
    assert_same(pickle.loads(sent), saved)


def test_events_see_and_steer_the_run():
    channel = {
        "geometry": "planar",
        "domain.size": [1, 1],
        "variables.push": 1,
        "fluids": {"liquid": {"density": 0, "viscosity": 1}, "force": ["push", 0]},
        "boundary": {"x_min": "periodic", "x_max": "periodic"},
        "mesh": {"finest": 1 / 32, "coarsest": 1 / 32},
        "time": {"end": 10, "max_dt": 0.05},
    }
    seen = {}

    def look(state):
        middle = state.probe(np.array([0.5, 0.5]))
        seen[state.value("time")] = state.integrate("u"), middle.velocity[0]
        state.set("push", 3)

    experiment = velia.Experiment(channel)
    experiment.set("solver.tolerance=1e-7")
    experiment.add_event(When(at=np.array([1, 2])), look)
    experiment.add_event(When(condition=lambda state: np.float64(len(seen)) > 1), velia.State.stop)
    run = experiment.run()
    assert (run.status, run.summary["time"], run.warnings) == ("stopped", 2, [])
    assert seen[1] == pytest.approx((1 / 12, 1 / 8), rel=3e-3)
    assert seen[2] == pytest.approx((3 / 12, 3 / 8), rel=3e-3)


def test_an_event_that_sets_a_misspelt_variable_is_warned_of():
    with pytest.warns(velia.RunWarning, match="'gian'"):
        velia.run(SMALL, events=[(When(at=0), lambda state: state.set("gian", 1))])


@pytest.mark.parametrize("in_condition", [False, True])
def test_an_exception_in_an_event_reaches_the_caller(in_condition):
    raised = ZeroDivisionError("mine")

    def fail(state):
        if state.value("step") == 3:
            raise raised

    event = (When(condition=fail), print) if in_condition else (When(every_steps=1), fail)
    with pytest.raises(ZeroDivisionError) as caught:
        velia.run(SMALL, events=[event], folder="out")
    assert caught.value is raised
    assert caught.traceback[-1].name == "fail"
    assert velia.open("out").status == "failed"
    assert velia.run(SMALL, folder="out", resume=True).status == "end"


def test_a_state_is_good_only_during_its_event():
    kept = []
    velia.run(SMALL, events=[(When(at=0), kept.append)])
    with pytest.raises(velia.RunError, match="during its event"):
        kept[0].value("time")
    with pytest.raises(velia.InputError, match="'tim'"):
        velia.run(SMALL, events=[(When(at=0), lambda state: state.value("tim"))])


def test_two_runs_in_two_threads_overlap():
    meeting = threading.Barrier(2, timeout=120)
    event = (When(every=0.25), lambda state: meeting.wait())
    with ThreadPoolExecutor(2) as pool:
        runs = list(pool.map(lambda _: velia.run(SMALL, events=[event], threads=1), range(2)))
    assert_same(runs[0], velia.run(SMALL, events=[(event[0], id)]))
    assert_same(runs[0], runs[1])


def test_a_run_releases_the_gil():
    """With no switch of threads by time, this one goes on only if the other lets go."""
    steps = []
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e6)
    try:
        with ThreadPoolExecutor(1) as pool:
            events = [(When(at=[0.5, 20]), lambda state: steps.append(state.value("step")))]
            running = pool.submit(velia.run, SMALL, time={"end": 20}, events=events, threads=1)
            counts = set()
            while not running.done():
                counts.add(len(steps))
                time.sleep(0)
    finally:
        sys.setswitchinterval(interval)
    assert running.result().status == "end"
    assert 1 in counts


def sending(number):
    return When(at=0.5), lambda state: (os.kill(os.getpid(), number), time.sleep(0.1))


def test_ctrl_c_stops_with_a_checkpoint_and_the_run_goes_on_bit_for_bit():
    with pytest.raises(KeyboardInterrupt, match="resume=True") as caught:
        velia.run(SMALL, events=[sending(signal.SIGINT)])
    folder = str(caught.value).split("'")[1]
    assert velia.open(folder).summary["time"] == 0.5
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    quiet = [(When(at=0.5), id)]
    resumed = velia.run(SMALL, events=quiet, folder=folder, resume=True)
    assert_same(resumed, velia.run(SMALL, events=quiet))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1])
@pytest.mark.parametrize("call", ["run(case,", "study(case=case, sweep={'Ga': [5, 10]},"])
def test_a_signal_from_outside_leaves_a_checkpoint(number, call):
    script = (
        "import signal, velia; signal.signal(signal.SIGINT, signal.default_int_handler);"
        f"case = {SMALL | {'time': {'end': 1e6}}}; velia.{call} folder='out')"
    )
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as process:
        while process.poll() is None and not any(Path().glob("out/**/series.csv")):
            time.sleep(0.01)
        process.send_signal(number)
        assert b"resume=True" in process.communicate(timeout=120)[1]
    assert process.returncode == -number
    assert any(Path().glob("out/**/checkpoint.h5"))


def test_a_wall_limit_stops_with_a_warning():
    with pytest.warns(velia.RunWarning, match="stopped early"):
        assert velia.run(SMALL, max_wall=0, folder="out").status == "stopped"
    assert_same(velia.run(SMALL, folder="out", resume=True), velia.run(SMALL))


def test_progress_shows_on_a_terminal_and_not_in_a_log(capfd):
    velia.run(SMALL)
    assert capfd.readouterr().err == ""
    velia.run(SMALL, progress=True)
    assert "0 s left\n" in capfd.readouterr().err
    screen, terminal = pty.openpty()
    script = f"import velia; velia.run({SMALL})"
    subprocess.run([sys.executable, "-c", script], stderr=terminal, check=True)
    assert b"\rtime 1 " in os.read(screen, 1 << 16)


def test_the_package_is_the_command_too():
    command = [sys.executable, "-m", "velia"]
    version = subprocess.run([*command, "--version"], capture_output=True, text=True, check=True)
    assert version.stdout == f"velia {velia.__version__}\n"
    assert subprocess.run([*command, "run", "absent.toml"], capture_output=True).returncode == 2


def test_the_stubs_name_what_the_extension_has():
    def public(owner):
        return {name for name in vars(owner) if not name.startswith("_")}

    stubs = ast.parse((SOURCE / "python/velia/_core.pyi").read_text()).body
    assert {node.name for node in stubs if hasattr(node, "name")} | {"version"} == public(_core)
    for node in stubs:
        if isinstance(node, ast.ClassDef):
            methods = {entry.name for entry in node.body if hasattr(entry, "name")}
            assert methods == public(getattr(_core, node.name))
