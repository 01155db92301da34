"""Running cases side by side, one thread each."""

import csv
import hashlib
import json
import math
import os
import shutil
import subprocess
import tomllib
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Run:
    """A case that has been started. Reading from it waits for its end."""

    folder: Path
    ending: Future[None]

    @property
    def summary(self) -> dict[str, Any]:
        self.ending.result()
        summary: dict[str, Any] = json.loads((self.folder / "summary.json").read_text())
        return summary

    def __getitem__(self, result: str) -> float:
        value = self.summary["results"].get(result)
        return float("nan") if value is None else float(value)

    def bar(self, result: str, units: str = "") -> float:
        """`units` is "" or "_si"."""
        return float(self.summary.get("errors" + units, {}).get(result, "nan"))

    def with_bar(self, result: str, units: str = "") -> str:
        if math.isnan(self[result]):
            return "**no answer**"
        return f"{self.summary['results' + units][result]:.4g} ± {self.bar(result, units):.1g}"

    def warns(self, words: str) -> bool:
        return any(words in warning for warning in self.summary["warnings"])

    @property
    def finest(self) -> float:
        self.ending.result()
        return float(tomllib.loads((self.folder / "case.toml").read_text())["mesh"]["finest"])

    def has_series(self, column: str) -> bool:
        self.ending.result()
        with (self.folder / "series.csv").open() as file:
            return column in next(csv.reader(file))

    def series(self, column: str, name: str = "series.csv") -> list[float]:
        self.ending.result()
        with (self.folder / name).open() as file:
            return [float(row[column] or "nan") for row in csv.DictReader(file)]

    def correlation(self, result: str) -> float:
        return float(self.summary.get("correlations", {}).get(result, {}).get("value", "nan"))

    @property
    def outcome(self) -> str:
        """How it ended, in a word or with its diagnosis."""
        summary = self.summary
        status = "unsettled" if summary["status"] == "end" else summary["status"]
        if self.warns("on average"):
            status = "steady on average"
        if self.warns("mean until then"):
            status = "a mean, until it broke up"
        return str(summary.get("diagnosis", summary.get("error", status)))

    @property
    def cost(self) -> str:
        summary = self.summary
        return f"{summary['mean_cells'] / 1000:.0f}k cells, {summary['wall_seconds']:.0f} s"


class Runner:
    """It names each run in `folder` by its case, so two runners must not share that folder."""

    def __init__(self, velia: Path, folder: Path, jobs: int, reuse: bool) -> None:
        self._velia = velia
        self._folder = folder
        self._reuse = reuse
        self._pool = ThreadPoolExecutor(jobs)
        self._started: dict[Path, Run] = {}

    def short(self, problem: str, **keys: object) -> Run:
        """In a key, __ stands for a dot."""
        return self._start(f'problem = "{problem}"\n', keys)

    def shipped(self, name: str, **keys: object) -> Run:
        return self._start((ROOT / "cases" / f"{name}.toml").read_text(), keys)

    def validated(self, name: str, **keys: object) -> Run:
        """A case that the tests run too."""
        return self._start((ROOT / "validation" / "cases" / f"{name}.toml").read_text(), keys)

    def general(self, text: str, **keys: object) -> Run:
        return self._start(text, keys)

    def study(self, name: str) -> Run:
        """A shipped study, one run at a time."""
        folder = self._folder / name
        study = ROOT / "cases" / "studies" / f"{name}.toml"
        options = ["-o", str(folder), "--jobs", "1", "--threads", "1", "--quiet"]
        arguments = ["study", str(study), *options, "--resume" if self._reuse else "--force"]
        return Run(folder, self._pool.submit(self._call, arguments, name))

    def continued(self, run: Run, end: float) -> Run:
        """A copy of a finished run that goes on to a later time."""
        folder = run.folder.with_name(run.folder.name + "-continued")
        if not (self._reuse and folder.exists()):
            shutil.rmtree(folder, ignore_errors=True)
            shutil.copytree(run.folder, folder)
        options = ["-o", str(folder), "--threads", "1", "--resume", "--quiet"]
        times = [f"--set=time.{key}" for key in (f"end={end}", "steady=0", "accuracy=0.1")]
        arguments = ["run", str(run.folder / "case.toml"), *options, *times]
        return Run(folder, self._pool.submit(self._call, arguments, folder.name))

    def _start(self, text: str, keys: dict[str, object]) -> Run:
        overrides = [f"--set={key.replace('__', '.')}={value}" for key, value in keys.items()]
        name = hashlib.sha256(repr((text, sorted(overrides))).encode()).hexdigest()[:12]
        folder = self._folder / name
        if folder not in self._started:
            ending = self._pool.submit(self._run, folder, text, overrides)
            self._started[folder] = Run(folder, ending)
        return self._started[folder]

    def _run(self, folder: Path, text: str, overrides: list[str]) -> None:
        summary = folder / "summary.json"
        if (
            self._reuse
            and summary.exists()
            and json.loads(summary.read_text())["status"] != "stopped"
        ):
            return
        os.makedirs(folder, exist_ok=True)
        case = folder / "input.toml"
        case.write_text(text)
        start = "--resume" if self._reuse else "--force"
        options = ["-o", str(folder), "--threads", "1", start, "--quiet", *overrides]
        self._call(["run", str(case), *options], " ".join(overrides))

    def _call(self, arguments: list[str], label: str) -> None:
        done = subprocess.run([str(self._velia), *arguments], capture_output=True, text=True)
        # A run that fails is a result too. Anything else is a fault in the case or the program.
        if done.returncode not in (0, 1):
            raise RuntimeError(f"{label} ended with status {done.returncode}: {done.stderr}")
        if label:
            print(label, "->", " ".join(done.stdout.split()[:14]), flush=True)
