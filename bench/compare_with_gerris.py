"""Runs Gerris and Velia on the same cases, one after the other on one thread, and compares."""

import argparse
import csv
import json
import os
import resource
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

CASES = Path(__file__).parent / "gerris"
VELIA = Path(__file__).parent.parent / "build" / "velia"

# These keep Gerris's MPI start-up on this machine, and let it run as root.
GERRIS_ENVIRONMENT = {
    "OMPI_MCA_btl": "self",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_ess_singleton_isolated": "1",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
}


@dataclass(frozen=True)
class Benchmark:
    stem: str
    gerris: str
    """The program and its definitions."""
    least: float
    most: float
    """The range in which the speed must lie."""
    overrides: tuple[str, ...] = ()
    takes_peak: bool = False
    gerris_share: float = 1
    """The share of the time span that Gerris runs. Its cost is scaled to the whole."""


def within(value: float, share: float) -> tuple[float, float]:
    return value * (1 - share), value * (1 + share)


SLUG = "gerris2D -DLEVEL=6 -DBASE=4 -DTOL=1e-4 -DEVERY=10"
BENCHMARKS = {
    "hysing1": Benchmark(
        "hysing1",
        "gerris2D -DLEVEL=6 -DEND=3 -DTOL=1e-4 -DUERR=1e-3 -DEVERY=10",
        *within(0.2417, 0.005),
        takes_peak=True,
    ),
    "bubble": Benchmark(
        "bubble",
        "gerris2D -DLEVEL=8 -DEND=8 -DTOL=1e-4 -DUERR=2.5e-3 -DEVERY=10",
        *within(7.16 / 13.95, 0.05),
    ),
    "slug": Benchmark("slug", f"{SLUG} -DRE=100 -DEND=8", *within(1.3053, 0.0075)),
    "slug-viscous": Benchmark(
        "slug",
        f"{SLUG} -DRE=1 -DEND=0.05",
        *within(1.3568, 0.0075),
        overrides=("--set", "Re=1"),
        gerris_share=0.05 / 8,
    ),
    "bubble3d": Benchmark(
        "bubble3d", "gerris3D -DLEVEL=8 -DSTEPS=30 -DTOL=1e-4 -DUERR=2.5e-3 -DEVERY=1", 0.32, 0.37
    ),
}


def timed(command: list[str], folder: str) -> tuple[float, str]:
    """The CPU seconds of the whole process, and its output."""

    def seconds() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    start = seconds()
    done = subprocess.run(
        command, cwd=folder, env=os.environ | GERRIS_ENVIRONMENT, capture_output=True, text=True
    )
    if done.returncode != 0:
        raise SystemExit(f"{' '.join(command)} failed:\n{done.stderr}")
    return seconds() - start, done.stdout


def compare(name: str, benchmark: Benchmark, velia: Path) -> bool:
    """Prints a row of the table, and returns whether Velia's answer is right."""
    case = CASES.resolve() / benchmark.stem
    with tempfile.TemporaryDirectory() as folder:
        gerris_seconds, log = timed([*benchmark.gerris.split(), f"{case}.gfs"], folder)
        options = ["-o", "out", "--device", "cpu", "--threads", "1", *benchmark.overrides]
        seconds, _ = timed([str(velia.resolve()), "run", f"{case}.toml", *options], folder)
        summary = json.loads(Path(folder, "out", "summary.json").read_text())
        with Path(folder, "out", "series.csv").open() as series:
            speeds = [float(row["velocity_x"]) for row in csv.DictReader(series)]
    gerris_speeds = [float(line.split()[4]) for line in log.splitlines()]
    speed = max(speeds) if benchmark.takes_peak else speeds[-1]
    gerris_speed = f"{max(gerris_speeds) if benchmark.takes_peak else gerris_speeds[-1]:.4f}"
    gerris_seconds /= benchmark.gerris_share
    is_scaled = benchmark.gerris_share < 1
    is_right = (
        benchmark.least <= speed <= benchmark.most
        and abs(summary["results"]["volume_drift"]) < 1e-6
    )
    print(
        f"| {name} | {gerris_seconds:.0f}{' (scaled)' if is_scaled else ''} | {seconds:.2f} "
        f"| {gerris_seconds / seconds:.0f} | {'' if is_scaled else gerris_speed} "
        f"| {speed:.4f}{'' if is_right else ' WRONG'} | {summary['steps']} "
        f"| {summary['mean_cells']:.0f} | {summary['pressure_iterations']:.1f} |",
        flush=True,
    )
    return bool(is_right)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"any of {', '.join(BENCHMARKS)} (default: all)")
    parser.add_argument("--velia", type=Path, default=VELIA)
    options = parser.parse_args()
    for name in set(options.cases) - set(BENCHMARKS):
        parser.error(f"there is no case '{name}'")
    print(
        "| Case | Gerris, s | Velia, s | Ratio | Gerris's speed | Velia's speed | Steps | Cells "
        "| Pressure iterations |\n|---|---|---|---|---|---|---|---|---|"
    )
    verdicts = [
        compare(name, BENCHMARKS[name], options.velia) for name in options.cases or BENCHMARKS
    ]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    raise SystemExit(main())
