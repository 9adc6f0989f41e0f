"""Bad input gets an ordinary exception that names the cause."""

from pathlib import Path

import numpy as np
import pytest

import veilpath
from veilpath import Map, Solution, UnsolvableError

Raised = type[Exception]


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"trips": [[0, 0, 1.5, 0]]}, TypeError, "dtype float64"),
        ({"trips": np.zeros((1, 4))}, TypeError, "never metres"),
        ({"trips": np.ones((1, 4), bool)}, TypeError, "dtype bool"),
        ({"trips": [["0", "0", "1", "0"]]}, TypeError, "dtype"),
        ({"trips": [[0, 0, 2**70, 0]]}, TypeError, "dtype object"),
        ({"trips": [[0, 0, -1, 0]]}, ValueError, r"trips\[0, 2\] is negative"),
        ({"trips": [[0, 0, 0, 2**32 + 1]]}, ValueError, r"trips\[0, 3\] is too large"),
        ({"trips": [0, 0, 1, 0]}, ValueError, r"shape \(4,\)"),
        ({"trips": np.zeros((2, 2, 2), int)}, ValueError, r"shape \(2, 2, 2\)"),
        ({"trips": np.zeros((0, 4), int)}, ValueError, r"shape \(0, 4\)"),
        ({"trips": [[0, 0, 1, 0], [2, 2]]}, ValueError, "different lengths"),
        ({"trips": np.ma.masked_equal([[0, 0, 1, 0]], 1)}, ValueError, "masked"),
        ({"trips": 3}, TypeError, "trips is of type int"),
        ({"trips": [[8, 3, 0, 0]]}, ValueError, "trip 0: the start is on a wall"),
        ({"order": "row_col"}, ValueError, "trip 0: the goal is on a wall or off the map"),
        ({"order": None}, TypeError, 'order="xy"'),
        ({"order": "yx"}, ValueError, "order is 'yx'"),
        ({"trips": "missing.scen"}, FileNotFoundError, "missing.scen"),
        ({"trips": [[0, 0, 5, 5], [1, 1, 9, 0]]}, UnsolvableError, "`skip_conflicting`"),
        ({"map": "missing.map"}, FileNotFoundError, "missing.map"),
        ({"map": np.ones((20, 20))}, TypeError, r"Map.grid\(free="),
        ({"k": 0}, ValueError, "k is 0"),
        ({"k": 2.0}, TypeError, "k is of type float"),
        ({"k": True}, TypeError, "k is of type bool"),
        ({"k": 2**31 - 1}, ValueError, "too many"),
        ({"k": 100}, UnsolvableError, "no plan exists"),
        ({"agents": 3}, ValueError, "only 2.*`agents`"),
        ({"radius": -1}, ValueError, "-1"),
        ({"radius": float("nan")}, ValueError, "(?i)nan"),
        ({"radius": None}, ValueError, "no sensor.*`radius`"),
        ({"sensor": "disc:1"}, TypeError, "either radius or sensor"),
        ({"radius": None, "sensor": "cone:1"}, ValueError, "cone"),
        ({"radius": None, "sensor": ["disc:1"]}, ValueError, "listed for 2 agents"),
        ({"fleets": "ab"}, TypeError, "fleets is of type str"),
        ({"solver": "astar"}, ValueError, 'give one of "auto"'),
        ({"time_limit": 0}, ValueError, "time_limit is 0"),
        ({"time_limit": float("nan")}, ValueError, "time_limit is nan"),
        ({"seed": -1}, ValueError, "seed is -1"),
        ({"first": "no"}, TypeError, "True or False"),
        ({"folder": ""}, ValueError, "folder is empty"),
    ],
)
def test_solve(
    hall: Map, trips: np.ndarray, change: dict[str, object], error: Raised, message: str
) -> None:
    arguments = {"trips": trips, "order": "xy", "map": hall, "k": 2, "radius": 1}
    with pytest.raises(error, match=message):
        veilpath.solve(**arguments | change)


def test_extreme_options_work(hall: Map, trips: np.ndarray) -> None:
    most = 2**31 - 1
    extremes = {"time_limit": float("inf"), "seed": 2**64 - 1, "threads": most, "effort": most}
    assert veilpath.solve(
        trips, order="xy", map=hall, k=np.int64(2), radius=np.float32(1), first=True, **extremes
    )


@pytest.mark.parametrize(
    ("plan", "error", "message"),
    [
        ([[(0, 0), (0.5, 0)]], TypeError, r"plan\[0\] has dtype float64"),
        ([[(0, 0)], [(3, 3), (3, -1)]], ValueError, r"plan\[1\]\[1, 1\] is negative"),
        ([(0, 0), (1, 0)], ValueError, r"plan\[0\] has shape \(2,\)"),
        (np.zeros((1, 2, 3), int), ValueError, r"shape \(1, 2, 3\)"),
        (np.zeros((1, 0, 2), int), ValueError, r"shape \(1, 0, 2\)"),
        (np.zeros((1, 3, 4, 2), int), ValueError, "k is both 1 and 3"),
        (None, TypeError, "plan is of type NoneType"),
    ],
)
def test_check(hall: Map, plan: object, error: Raised, message: str) -> None:
    with pytest.raises(error, match=message):
        veilpath.check(plan, order="xy", map=hall, k=1, radius=0)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({}, TypeError, "either free or blocked"),
        ({"free": [[1]], "blocked": [[0]]}, TypeError, "either free or blocked"),
        ({"free": [[0.0, 1.0]]}, TypeError, "dtype float64"),
        ({"blocked": [[0, 100]]}, ValueError, r"blocked\[0, 1\] is 100"),
        ({"free": [True]}, ValueError, r"shape \(1,\)"),
        ({"free": [[False]]}, ValueError, "no free cell"),
    ],
)
def test_grid(arguments: dict[str, object], error: Raised, message: str) -> None:
    with pytest.raises(error, match=message):
        Map.grid(**arguments)


def test_roadmap(hall: Map) -> None:
    with pytest.raises(ValueError, match="vertex 2 does not exist"):
        Map.roadmap(one_way_edges=[[0, 2]], positions_xy=np.eye(2))
    with pytest.raises(ValueError, match="not a finite number"):
        Map.roadmap(one_way_edges=[[0, 1]], positions_xy=[[0, 0], [np.nan, 0]])
    with pytest.raises(ValueError, match="cell 1 is on a wall"):
        hall.positions_xy([[0, 0], [8, 3]])


def test_a_file_is_named_with_its_line(hall: Map, tmp_path: Path) -> None:
    (tmp_path / "trips.csv").write_text("start_x,start_y,goal_x,goal_y\n0,0,1,1\n4,4,five,1\n")
    with pytest.raises(ValueError, match=r"trips\.csv.*3.*five"):
        veilpath.dispatch(tmp_path / "trips.csv", map=hall, k=2, radius=0)


def test_an_objects_own_setting_is_never_silently_replaced(solution: Solution) -> None:
    with pytest.raises(TypeError, match="omit radius"):
        veilpath.check(solution.plan, radius=5)
    with pytest.raises(TypeError, match="omit k"):
        veilpath.plan(solution.groups, k=2)
    with pytest.raises(ValueError, match="read-only"):
        solution.plan.paths_xy[0, 0, 0, 0] = 1


def test_a_plan_is_checked_against_the_k_of_other_groups(solution: Solution, hall: Map) -> None:
    rows = solution.groups.members_xy.reshape(6, 1, 4)
    single = veilpath.plan(rows, order="xy", map=hall, radius=0, first=True).groups
    with pytest.raises(ValueError, match="the plan has k = 3"):
        veilpath.check(solution.plan, groups=single)
