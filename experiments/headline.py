"""Prints the tables of docs/benchmarks.md from the results of headline.sh.

usage: headline.py FOLDER
"""

import csv
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import geometric_mean, median

Row = dict[str, str]
# The runs of one solver or refiner, by instance.
Runs = dict[str, Row]
Table = Iterator[list[str]]

DEFAULT_REFINER = "directed/keep-k"


def read(file: Path, **wanted: str) -> Runs:
    with file.open(encoding="utf-8", newline="") as lines:
        rows = [row for row in csv.DictReader(lines) if wanted.items() <= row.items()]
    if not rows:
        raise ValueError(f"{file} has no row with {wanted}")
    return {row["instance"]: row for row in rows}


def column(runs: Runs, name: str, instances: Iterable[str]) -> list[float]:
    return [float(runs[instance][name]) for instance in instances]


def planned(instances: Iterable[str], *solvers: Runs) -> list[str]:
    """The instances for which each of the solvers has a plan."""
    return [name for name in instances if all(runs[name]["soc"] for runs in solvers)]


def cost_ratio(runs: Runs, instances: list[str]) -> str:
    costs, bounds = (column(runs, name, instances) for name in ("soc", "soc_lower_bound"))
    return f"{geometric_mean(costs) / geometric_mean(bounds):.3f}"


def solved(runs: Runs, instances: Iterable[str]) -> str:
    statuses = [runs[name]["status"] for name in instances]
    proofs = statuses.count("unsolvable")
    return f"{statuses.count('solved')}" + (f", and {proofs} proved to have none" if proofs else "")


def saved(runs: Runs, instances: list[str]) -> str:
    before, after = (sum(column(runs, name, instances)) for name in ("soc_before", "soc"))
    return f"{before - after:,.0f} ({1 - after / before:.2%})"


def headline(folder: Path) -> Table:
    paper, scale = (read(folder / "instances/index.csv", suite=name) for name in ("paper", "scale"))
    best = [read(folder / file) for file in ("veilpath.csv", "authors.csv")]
    first = [read(folder / "first.csv", solver=name) for name in ("auto", "authors-lacam")]
    both = planned(paper, *best)
    timed = planned(both, *first)
    ours, theirs = (column(runs, "wall_ms", timed) for runs in first)

    yield ["", "veilpath", "Authors"]
    yield [f"Plans in 10 s, of {len(paper)} on the paper's maps", *(solved(r, paper) for r in best)]
    yield [f"Plans in 10 s, of {len(scale)} at scale", *(solved(r, scale) for r in best)]
    label = f"Cost ÷ lower bound after 10 s, on the {len(both)} that both solve"
    yield [label, *(cost_ratio(runs, both) for runs in best)]
    yield ["Peak memory, median", *(f"{median(column(r, 'peak_mb', both)):.0f} MB" for r in best)]
    yield ["Time to a first plan, median", f"{median(ours):,.0f} ms", f"{median(theirs):,.0f} ms"]
    speed_up = geometric_mean(theirs) / geometric_mean(ours)
    yield ["Speed-up to a first plan, geometric mean", f"{speed_up:.0f} times", ""]
    yield ["Cost ÷ lower bound of the first plan", *(cost_ratio(runs, timed) for runs in first)]


def at_scale(folder: Path) -> Table:
    runs = read(folder / "veilpath.csv")
    yield ["Map", "Members", "r", "First plan", "Cost ÷ lower bound", "Peak memory"]
    for name, listed in read(folder / "instances/index.csv", suite="scale").items():
        run, members = runs[name], int(listed["agents"]) * int(listed["k"])
        first = f"{float(run['first_plan_ms']) / 1000:.2f} s" if run["soc"] else run["status"]
        cost = cost_ratio(runs, [name]) if run["soc"] else ""
        memory = f"{float(run['peak_mb']):.0f} MB"
        yield [listed["map"], f"{members:,}", listed["radius"], first, cost, memory]


def refinement(folder: Path) -> Table:
    yield ["Plans", "Refiner", "Steps saved", "Groups below k", "Median time"]
    for file, label, refiners in [
        ("refine-best.csv", "of ours after 10 s", [DEFAULT_REFINER, "directed/paper"]),
        ("refine-first.csv", "first plans of ours", [DEFAULT_REFINER, "directed/paper"]),
        ("refine-peer.csv", "of the authors'", [DEFAULT_REFINER, "random/paper", "authors"]),
    ]:
        compared = [read(folder / file, refiner=refiner) for refiner in refiners]
        plans = planned(compared[0], *compared)
        for refiner, runs in zip(refiners, compared, strict=True):
            below_k = sum(column(runs, "groups_below_k", plans))
            time = median(column(runs, "reported_ms" if refiner == "authors" else "wall_ms", plans))
            figures = [saved(runs, plans), f"{below_k:.0f}", f"{time:,.0f} ms"]
            yield [f"{len(plans)} {label}", f"`{refiner}`", *figures]


def markdown(table: Table, text_columns: int) -> str:
    header, *rows = (f"| {' | '.join(cells)} |".replace("|  |", "| |") for cells in table)
    figure_columns = header.count("|") - 1 - text_columns
    return "\n".join([header, "|" + "---|" * text_columns + "--:|" * figure_columns, *rows])


def main(arguments: list[str]) -> str | None:
    if len(arguments) != 1:
        return __doc__
    folder = Path(arguments[0])
    try:
        tables = [(headline(folder), 1), (at_scale(folder), 1), (refinement(folder), 2)]
        print("\n\n".join(markdown(*table) for table in tables))
    except (OSError, KeyError, ValueError) as error:
        return f"{folder} lacks a result; run headline.sh to its end ({error})"
    return None


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
