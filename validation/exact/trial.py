"""Running a drawn case, and judging it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial
from statistics import fmean
from typing import Any

from validation.exact.families import Family
from validation.exact.writing import Setting, Writer
from validation.runs import Run, Runner


@dataclass
class Trial:
    case: Family
    setting: Setting
    runs: list[Run]

    @classmethod
    def start(cls, runner: Runner, case: Family, **changes: Any) -> "Trial":
        """With 32 cells in a radius or layer, or 16 in 3D."""
        setting = replace(Setting(16 if case.draw.geometry == "3d" else 32), **changes)
        texts = [Writer(sketch, setting).text() for sketch in case.sketches(setting)]
        return cls(case, setting, [runner.general(text) for text in texts])

    @property
    def run(self) -> Run:
        return self.runs[0]

    @property
    def goal(self) -> float:
        return 0.06 if self.case.draw.geometry == "3d" else 0.03

    @cached_property
    def misses(self) -> list[float]:
        """Not a number if the run failed."""
        if any(run.summary["status"] != "end" for run in self.runs):
            return [math.nan]
        found = [self.case.misses(partial(self.series, run)) for run in self.runs]
        return [fmean(values) for values in zip(*found, strict=True)]

    def series(self, run: Run, column: str) -> list[float]:
        unit = self.setting.time if column == "time" else 1
        return [value / unit for value in run.series(column)]

    @property
    def error(self) -> float:
        return max(self.misses, key=abs)

    @property
    def warns(self) -> bool:
        return all(run.summary["warnings"] for run in self.runs)

    def difference(self, other: "Trial") -> float:
        """The largest between the two runs' answers."""
        return max(abs(own - theirs) for own, theirs in zip(self.misses, other.misses, strict=True))

    @property
    def label(self) -> str:
        draw = self.case.draw
        return (
            f"{type(self.case).__name__}, {draw.geometry}, ratios {draw.viscosity_ratio:g} and "
            f"{draw.density_ratio:g}, Oh {draw.ohnesorge:g}"
        )
