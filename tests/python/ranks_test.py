"""One run that several Python processes share."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import SMALL

import velia

MPIRUN = os.environ.get("VELIA_MPIRUN", "")
ON_THIS_MACHINE = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_plm": "isolated",
}
CASE = {**SMALL, "solver": {"tolerance": 1e-6}}

needs_mpi = pytest.mark.skipif(not MPIRUN, reason="built without MPI")


def on_three_ranks(script):
    Path("script.py").write_text(
        f"import os, velia\nrank = os.environ['OMPI_COMM_WORLD_RANK']\ncase = {CASE}\n{script}"
    )
    command = [MPIRUN, "-n", "3", sys.executable, "script.py"]
    return subprocess.run(command, env=os.environ | ON_THIS_MACHINE, capture_output=True, text=True)


@needs_mpi
def test_ranks_share_a_run_whose_parts_open_as_one():
    ending = on_three_ranks("""
run = velia.run(case, folder="shared", threads=1, over_ranks=True)
open(rank, "w").write(repr(run.results["bubble_velocity"]))
""")
    assert ending.returncode == 0, ending.stderr
    alone, shared = velia.run(CASE), velia.open("shared")
    speed = shared.results["bubble_velocity"]
    assert speed == pytest.approx(alone.results["bubble_velocity"], rel=1e-5)
    assert [float(Path(rank).read_text()) for rank in "012"] == [speed] * 3
    pressures = (np.sort(run.fields()["pressure"]) for run in (alone, shared))
    np.testing.assert_allclose(*pressures, atol=1e-4)


@needs_mpi
def test_an_exception_on_one_rank_reaches_all():
    ending = on_three_ranks("""
def fail(state):
    if rank == "1":
        raise KeyError("mine")
try:
    velia.run(case, events=[(velia.When(every_steps=3), fail)], folder="out", over_ranks=True)
except Exception as error:
    open(rank, "w").write(repr(error))
""")
    assert ending.returncode == 0, ending.stderr
    assert Path("1").read_text() == "KeyError('mine')"
    assert all("on rank 1" in Path(rank).read_text() for rank in "02")


def test_a_shared_run_needs_a_folder():
    with pytest.raises(velia.InputError, match="folder"):
        velia.run(SMALL, over_ranks=True)
