"""Bubbles and drops on an adaptive tree, on CUDA and CPU.

run = velia.run(problem="bubble", Bo=116, Ga=13.95)
print(run.results["reynolds"], run.errors["reynolds"])
"""

from pathlib import Path

from velia import _core
from velia._core import PointValues, State
from velia.commands import check, open, run, study
from velia.errors import InputError, RunError, RunWarning
from velia.experiment import Experiment, When
from velia.meshes import Fields, Interface
from velia.reduced_models import Solution, model, models
from velia.runs import Run
from velia.studies import Study

__version__ = _core.version

#: The folder of the shipped cases, with the shipped studies in studies/.
CASES = Path(__file__).parent / "cases"

__all__ = [
    "CASES",
    "Experiment",
    "Fields",
    "InputError",
    "Interface",
    "PointValues",
    "Run",
    "RunError",
    "RunWarning",
    "Solution",
    "State",
    "Study",
    "When",
    "check",
    "model",
    "models",
    "open",
    "run",
    "study",
]
