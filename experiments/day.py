"""Measures the price of privacy in a day, and prints that table of docs/benchmarks.md.

usage: day.py VEILPATH MAP OUT

MAP is warehouse-20-40-10-2-2.map of the MovingAI benchmark. Results are kept in the folder OUT, so
a second run resumes.
"""

import json
import random
import subprocess
import sys
from dataclasses import dataclass, replace
from pathlib import Path

Cell = tuple[int, int]

STATIONS = 1800
TICKS = 3000
# Stations lie on a lattice of this pitch, so that none is in view of another.
PITCH_CELLS = 2
# The stations of a class that is not spread lie in one square of this side.
SPREADS_CELLS = (80, 20)


@dataclass(frozen=True)
class Setting:
    k: int = 3
    vehicles: int = 30
    spread: int = 0
    options: str = ""


def stations(map_file: Path) -> list[Cell]:
    rows = map_file.read_text().splitlines()[4:]
    free = [(x, y) for y, row in enumerate(rows) for x, cell in enumerate(row) if cell == "."]
    lattice = [(x, y) for x, y in free if x % PITCH_CELLS == y % PITCH_CELLS == 0]
    return random.Random(0).sample(lattice, STATIONS)


def classes(cells: list[Cell], setting: Setting) -> str:
    """The cells are in random order, so with no spread each class covers the whole map."""
    squares: dict[Cell, list[Cell]] = {}
    for x, y in cells:
        square = (x // setting.spread, y // setting.spread) if setting.spread else (0, 0)
        squares.setdefault(square, []).append((x, y))
    whole = [cell for part in squares.values() for cell in part[len(part) % setting.k :]]
    return "class,x,y\n" + "".join(f"{i // setting.k},{x},{y}\n" for i, (x, y) in enumerate(whole))


def measure(veilpath: str, map_file: Path, out: Path, setting: Setting) -> tuple[float, float]:
    """Return the orders a tick, and the milliseconds of planning a tick."""
    name = f"k{setting.k}-n{setting.vehicles}-s{setting.spread}{setting.options.replace(' ', '')}"
    result = out / f"{name}.json"
    if not result.exists():
        (out / "classes.csv").write_text(classes(stations(map_file), setting))
        command = [veilpath, "run", "-m", str(map_file), "--classes", str(out / "classes.csv")]
        command += f"-r 1 -N {setting.vehicles} --steps {TICKS} {setting.options}".split()
        command += ["--threads", "1", "--insecure-seed", "1", "--json", "-o", str(out / "day")]
        ran = subprocess.run(command, capture_output=True, text=True, check=False)
        if ran.returncode != 0:
            raise RuntimeError(ran.stderr)
        result.write_text(ran.stdout)
    day = json.loads(result.read_text())
    return day["throughput"], day["planning_ms"] / day["ticks"]


def main(arguments: list[str]) -> str | None:
    if len(arguments) != 3:
        return __doc__
    veilpath, map_file, out = arguments[0], Path(arguments[1]), Path(arguments[2])
    out.mkdir(parents=True, exist_ok=True)
    rows = [(f"k = {k}", Setting(k=k)) for k in (1, 2, 3, 5)]
    rows += [(f"{count} vehicles", Setting(vehicles=count)) for count in (10, 100, 300)]
    rows += [(f"Classes within {side} cells", Setting(spread=side)) for side in SPREADS_CELLS]
    rows += [(f"`{it}`", Setting(options=it)) for it in ("--no-shuffle", "--delays 0.02:10")]
    rows += [("The same with 300 vehicles", Setting(vehicles=300, options="--delays 0.02:10"))]
    print("| Setting | Orders a tick | Share of k = 1 | Planning a tick |\n|---|--:|--:|--:|")
    for label, setting in rows:
        throughput, planning = measure(veilpath, map_file, out, setting)
        plain, _ = measure(
            veilpath, map_file, out, replace(Setting(k=1), vehicles=setting.vehicles)
        )
        print(
            f"| {label} | {throughput:.4f} | {throughput / plain:.0%} | {planning:.1f} ms |",
            flush=True,
        )
    return None


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
