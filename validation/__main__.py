"""Reruns comparisons with published results, and rewrites their parts of docs/validation.md."""

import argparse
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from validation import (
    bubbles,
    cavity,
    heat,
    liquids,
    overview,
    random_cases,
    sides,
    slugs,
    solids,
    studies,
    taylor,
    transients,
    water,
)
from validation.exact.report import exact, exact_liquids
from validation.page import replace_section
from validation.runs import ROOT, Runner

COMPARISONS: dict[str, Callable[[Runner], str]] = {
    "exact": exact,
    "transients": transients.transients,
    "hysing": bubbles.hysing,
    "bhaga-weber": bubbles.bhaga_weber,
    "caps": bubbles.caps,
    "water-bubbles": water.bubbles,
    "shedding": bubbles.shedding,
    "adelsberger": bubbles.adelsberger,
    "three-d": bubbles.three_d,
    "spiral": bubbles.spiral,
    "slug-speeds": slugs.slug_speeds,
    "stokes": slugs.stokes,
    "inertia": slugs.inertia,
    "volumes": slugs.volumes,
    "mao-dukler": taylor.mao_dukler,
    "water-tubes": water.tubes,
    "viscous-taylor": taylor.viscous_taylor,
    "upflow": taylor.upflow,
    "heated-square": heat.heated_square,
    "thermocapillary": heat.thermocapillary,
    "sessile": heat.sessile,
    "fronts": heat.fronts,
    "cavity-air": cavity.under_air,
    "cavity-vapour": cavity.under_vapour,
    "cavity-moving": cavity.moving_interface,
    "side-faults": sides.faults,
    "ducts": sides.ducts,
    "bubbling": sides.bubbling,
    "capillary-rise": sides.gruending,
    "contact-lines": sides.contact_lines,
    "dam-break": sides.dam_break,
    "drops-on-solids": solids.drops,
    "round-tubes": solids.tubes,
    "channels": solids.channels,
    "gallery": sides.gallery,
    "exact-liquids": exact_liquids,
    "sherwood": liquids.sherwood,
    "stagnant-caps": liquids.stagnant_caps,
    "contaminated": liquids.contaminated,
    "thinning": liquids.thinning,
    "trapping": liquids.trapping,
    "uncertainty": studies.uncertainty,
    "sweep": studies.capillary_sweep,
    "random": random_cases.random_cases,
    "error-bars": random_cases.error_bars,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="validation", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(COMPARISONS)} (default: all)")
    parser.add_argument("--velia", type=Path, default=ROOT / "build" / "velia")
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument(
        "--reuse", action="store_true", help="keep the runs that have finished, and resume the rest"
    )
    options = parser.parse_args()
    for name in set(options.names) - set(COMPARISONS):
        parser.error(f"there is no comparison '{name}'")
    runner = Runner(options.velia, ROOT / "build" / "validation", options.jobs, options.reuse)
    with ThreadPoolExecutor(len(COMPARISONS)) as pool:
        names = {
            pool.submit(COMPARISONS[name], runner): name for name in options.names or COMPARISONS
        }
        for finished in as_completed(names):
            print(f"\n{names[finished]}\n{finished.result()}\n", flush=True)
            replace_section(names[finished], finished.result())
            overview.renew()


if __name__ == "__main__":
    main()
