"""The table that opens docs/validation.md, made from the tables below it.

Run alone, this renews it. With --check it fails if the table is stale.
"""

import re
import sys
from collections.abc import Iterator

from validation.page import PAGE, replace_section
from validation.tables import table

# For each section: what it is compared with, its goals, and the columns that hold the outcome.
SECTIONS = {
    "exact": ("Exact solutions", "95% within 3%, or 6% in 3D", "Largest"),
    "transients": ("Exact solutions", "0.001 to 10%", "Error"),
    "hysing": ("Hysing et al.", "0.3 to 2%", "Error"),
    "bhaga-weber": ("Measurements", "7%", "Error"),
    "caps": ("Measurements", "7%", "Error"),
    "water-bubbles": ("Davies and Taylor", "10%", "From Davies and Taylor"),
    "shedding": ("", "", "Outcome"),
    "adelsberger": ("Two other codes", "1 to 1.5%", "Error"),
    "three-d": ("Velia about an axis", "2%", "Difference"),
    "spiral": ("Cano-Lozano et al., by eye", "", ""),
    "slug-speeds": ("Langewisch", "0.75%", "Error"),
    "stokes": ("Finite elements", "1.5% in speed, 3% in film", "Error"),
    "inertia": ("Langewisch's fit", "3%", "Error"),
    "volumes": ("Langewisch", "2.5% in speed, 8% in pressure", "Error"),
    "mao-dukler": ("Mao and Dukler", "3 to 6%", "Error"),
    "water-tubes": ("Viana's correlation", "5 to 10%", "Difference"),
    "viscous-taylor": ("Finite elements", "3%", "Error"),
    "upflow": ("Nicklin's line", "", "From the line"),
    "heated-square": ("De Vahl Davis", "1%", "Error"),
    "thermocapillary": ("An exact solution", "2%", "Error"),
    "sessile": ("Spherical caps", "1%", r"\d+ degrees"),
    "fronts": ("Exact solutions", "1 to 3%", "Error"),
    "cavity-air": ("Qin", "5 to 20%", "Error"),
    "cavity-vapour": ("Qin", "30%", "Speed against.*"),
    "cavity-moving": ("Velia's moving interface", "", "Difference"),
    "side-faults": ("Exact solutions", "0.01 to 1%", "Error"),
    "ducts": ("Womersley", "1%", r"Womersley.*|\d+"),
    "bubbling": ("Tate's law", "15% at the slower rates", "Error"),
    "capillary-rise": ("Three other codes", "0.5 to 3%", "Error"),
    "contact-lines": ("Finer meshes", "2 degrees", "Change, degrees"),
    "dam-break": ("No gain in energy", "2%", "Largest rise in energy, %"),
    "drops-on-solids": ("Exact shapes", "2%", r"\d+ degrees"),
    "round-tubes": ("Finite elements, and Bendiksen's fit", "2%, or 15% if inclined", "Error"),
    "channels": ("Van Steijn et al., Carroll, Beresnev", "2 to 20%", "Error"),
    "exact-liquids": ("Exact solutions", "95% within 3%, or 6% in 3D", "Largest"),
    "sherwood": ("Finite volumes on the exact flow", "3%", "Error"),
    "stagnant-caps": ("Sadhal and Johnson", "3%", "Error"),
    "contaminated": ("Drag laws", "5%", "Error"),
    "thinning": ("Exact solutions", "0.5%, or 1.5% with a yield stress", "Error"),
    "trapping": ("The critical yield number", "", "Outcome"),
    "uncertainty": ("Langewisch", "1.5 to 10%", "Error"),
    "sweep": ("Langewisch's fit", "3%", r"Re = \d+"),
    "random": ("", "No run fails", ""),
    "error-bars": ("Finer and longer runs", "18 of 20 within the bar", "Twice.*|Three.*"),
}
SECTION = re.compile(r"^#+ ([^\n]*) \(`([\w-]+)`\)\n.*?<!-- \2 -->\n(.*?)<!-- end -->", re.S | re.M)
PERCENT = re.compile(r"[-+]?[\d.]+(?=%)")


def cells_of(text: str) -> Iterator[tuple[str, str, str]]:
    """For each cell of each table: the name of its row, that of its column, and its text."""
    for lines in re.findall(r"(?:^\|.*\n)+", text, re.M):
        header, _, *rows = (
            [cell.strip() for cell in line.split("|")[1:-1]] for line in lines.splitlines()
        )
        for row in rows:
            # A row is known by its inputs, which come first.
            named = 2 if header[1] in ("Re", "Measure", "Statistic") else 1
            name = ", ".join(
                f"{column} = {cell}" if re.fullmatch(r"[\d.]+", cell) else cell
                for column, cell in zip(header[:named], row, strict=False)
                if cell
            )
            for column, cell in zip(header, row, strict=True):
                yield (
                    name + (f", {column}" if " = " in column and "**" in cell else ""),
                    column,
                    cell,
                )


def outcome_of(text: str, columns: str) -> str:
    cells = [cell for _, column, cell in cells_of(text) if cell and re.fullmatch(columns, column)]
    percents = [float(number) for cell in cells for number in PERCENT.findall(cell)]
    if percents:
        return f"{max(map(abs, percents)):.2g}%"
    if cells and all(re.fullmatch(r"[\d.]+", cell) for cell in cells):
        return max(cells, key=float) + ("%" if columns.endswith("%") else "")
    first_sentence = "" if text.startswith("|") else text.partition(". ")[0]
    return ", ".join(cells) or first_sentence


def misses_of(text: str) -> str:
    misses = [
        f"{name}: {cell.split('**')[1].removesuffix(', a miss')}"
        for name, _, cell in cells_of(text)
        if "**" in cell
    ]
    # The seeded cases list theirs below their table.
    return "<br>".join(misses + re.findall(r"^- (.*)\.$", text, re.M))


def overview(page: str) -> str:
    rows = []
    for title, name, text in SECTION.findall(page):
        if name == "gallery":
            continue
        reference, goal, columns = SECTIONS[name]
        anchor = re.sub(r"[^\w\- ]", "", f"{title} {name}".lower()).replace(" ", "-")
        link = f"[{title}](#{anchor})"
        rows.append([link, reference, goal, outcome_of(text, columns), misses_of(text)])
    return table(["Comparison", "Against", "Goal", "Largest error", "Misses"], rows)


def renew() -> None:
    replace_section("overview", overview(PAGE.read_text()))


if __name__ == "__main__":
    if sys.argv[1:] != ["--check"]:
        renew()
    elif f"\n{overview(PAGE.read_text())}\n" not in PAGE.read_text():
        sys.exit("The overview is stale: run python3 -m validation.overview")
