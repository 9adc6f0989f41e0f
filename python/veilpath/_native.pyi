# The types of crates/python. Cells are bytes: pairs of 32-bit numbers, x before y.

from typing import Literal, TypeAlias, TypedDict, final, type_check_only

from typing_extensions import Self

__all__ = [
    "VERSION",
    "Classes",
    "Plan",
    "Problem",
    "Run",
    "Setup",
    "Site",
    "Stations",
    "Trips",
    "assess_classes",
    "dispatch",
    "form_classes",
    "grid",
    "open_site",
    "plan_for",
    "plan_from_cells",
    "read_plan",
    "refine",
    "restore_plan",
    "restore_problem",
    "restore_site",
    "roadmap",
    "run_day",
    "search",
    "solve",
]

VERSION: str

@final
class Trips: ...

@final
class Stations: ...

@final
class Classes:
    def k(self) -> int: ...

@final
class Site:
    def grid_size(self) -> tuple[int, int] | None: ...
    def vertex_count(self) -> int: ...
    def cells(self) -> bytes: ...
    def edges(self) -> bytes: ...
    def names(self) -> list[str | None]: ...
    def positions(self, cells: bytes) -> list[list[float]]: ...
    def own_trips(self) -> Trips | None: ...
    def read_trips(self, path: str) -> Trips: ...
    def read_stations(self, path: str) -> Stations: ...
    def stations_from_cells(self, cells: bytes, kinds: list[str | None]) -> Stations: ...
    def read_classes(self, path: str) -> Classes: ...
    def parse_classes(self, csv: bytes) -> Classes: ...
    def classes_from_cells(self, cells: bytes, k: int) -> Classes: ...
    def save_classes(self, path: str, classes: Classes) -> None: ...
    def trips_from_cells(self, cells: bytes) -> Trips: ...

@final
class Setup:
    def __new__(
        cls,
        site: Site,
        k: int,
        agents: int | None,
        sensor: str | None,
        sensors: list[str],
        rules: tuple[list[str | None], bool],
    ) -> Self: ...

@final
class Problem:
    def __new__(cls, site: Site, setup: Setup, groups: Trips) -> Self: ...
    def k(self) -> int: ...
    def cells(self) -> bytes: ...
    def site(self) -> Site: ...
    def setup(self) -> Setup: ...

@final
class Plan:
    def problem(self) -> Problem: ...
    def is_refined(self) -> bool: ...
    def costs(self) -> list[int]: ...
    def cells(self, member: int) -> bytes: ...
    def save(self, path: str, format: str | None) -> None: ...
    def html(self, refined: Plan | None, height: int | None) -> str: ...

@final
class Run:
    def __new__(cls, problem: Problem, plans: list[Plan]) -> Self: ...
    @staticmethod
    def open(folder: str) -> Run: ...
    def problem(self) -> Problem: ...
    def audit(
        self, earlier: list[Run], typical: Trips | None, classes: Classes | None
    ) -> tuple[str, str]: ...

@type_check_only
class Hiding(TypedDict):
    site: Site
    setup: Setup
    trips: Trips | None
    skip_conflicting: bool
    classes: Classes | None
    sort_groups: bool
    mocks: str
    mocks_like: Trips | None
    continue_from: str | None
    folder: str | None
    insecure_seed: int | None

@type_check_only
class Searching(TypedDict):
    solver: str
    time_limit: float
    first: bool
    seed: int
    threads: int

@type_check_only
class Refining(TypedDict):
    zones: str
    policy: str
    effort: int
    seed: int
    threads: int

@type_check_only
class Found(TypedDict):
    status: Literal["solved", "timeout", "unsolvable", "gave_up"]
    plan: Plan | None
    optimal: bool
    soc_lower_bound: int | None
    first_plan_seconds: float | None

@type_check_only
class Running(TypedDict):
    site: Site
    vehicles: str | None
    orders: str | tuple[list[int], Trips, list[int]] | None
    steps: int | None
    delays: tuple[float, int] | None
    no_shuffle: bool
    lockstep: bool
    effort: float
    seed: int
    threads: int

@type_check_only
class Ran(TypedDict):
    status: Literal["solved", "timeout", "interrupted", "gave_up"]
    vehicles: int
    ticks: int
    orders_done: int
    planning_seconds: float
    jam: str | None
    driving_ticks: int
    stalled_ticks: int
    waiting_ticks: int
    idle_ticks: int

_Hidden: TypeAlias = tuple[Problem, list[int], list[int], list[str | None]]

def open_site(
    path: str,
    cell_size: float | None,
    subdivide: float | None,
    level: str | None,
    units: str | None,
    vehicle_type: str | None,
    keep_out: str | None,
    vehicle_radius: float | None,
) -> Site: ...
def grid(width: int, height: int, free: bytes) -> Site: ...
def roadmap(positions: list[list[float]], edges: bytes) -> Site: ...
def read_plan(path: str, site: Site, setup: Setup, groups: Trips | None, refined: bool) -> Plan: ...
def plan_for(problem: Problem, paths: list[bytes], refined: bool) -> Plan: ...
def plan_from_cells(paths: list[bytes], site: Site, setup: Setup, refined: bool) -> Plan: ...
def form_classes(
    site: Site,
    setup: Setup,
    stations: Stations | None,
    history: Trips | None,
    apart_steps: int | None,
) -> tuple[bytes, str, str]: ...
def assess_classes(
    site: Site, setup: Setup, classes: Classes, history: Trips | None
) -> tuple[bytes, str, str]: ...
def dispatch(hiding: Hiding) -> _Hidden: ...
def solve(
    hiding: Hiding, searching: Searching, refining: Refining
) -> tuple[_Hidden, Found, Plan | None]: ...
def run_day(hiding: Hiding, running: Running) -> Ran: ...
def search(problem: Problem, searching: Searching) -> Found: ...
def refine(plan: Plan, refining: Refining) -> Plan: ...
def restore_site(version: int, parts: object) -> Site: ...
def restore_problem(version: int, parts: object) -> Problem: ...
def restore_plan(version: int, parts: object) -> Plan: ...
