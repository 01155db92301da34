import os
import subprocess
from pathlib import Path

import pytest

SOURCE = Path(__file__).parents[2]
BUILD = Path(os.environ.get("VELIA_BUILD", SOURCE / "build"))

#: A bubble that takes a moment.
SMALL = {"problem": "bubble", "Bo": 10, "Ga": 10, "cells_per_diameter": 16, "time": {"end": 1}}

os.environ["MPLBACKEND"] = "agg"


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    """Each test works in an empty folder, which also takes the temporary ones."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr("tempfile.tempdir", None)


def program(*arguments):
    subprocess.run([BUILD / "velia", *map(str, arguments)], check=True, capture_output=True)
