"""The six functions, on arrays and on files."""

import itertools
import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import veilpath
from veilpath import Map, Solution

QUICK = {"first": True, "time_limit": 120}


def is_valid(paths: np.ndarray, free: np.ndarray, radius: int) -> bool:
    """The rules of an unrefined plan, without our checker."""
    members = [(agent, path) for agent, group in enumerate(paths) for path in group]
    for _, path in members:
        if not free[path[:, 1], path[:, 0]].all() or (abs(np.diff(path, axis=0)).sum(1) > 1).any():
            return False
    for (one, a), (other, b) in itertools.combinations(members, 2):
        too_near = abs(a - b).max(1).min() <= (0 if one == other else radius)
        if too_near or ((a[1:] == b[:-1]) & (b[1:] == a[:-1])).all(1).any():
            return False
    return True


def test_solve_takes_every_agent_to_its_goal(
    solution: Solution, hall: Map, trips: np.ndarray
) -> None:
    assert solution.status == "solved"
    assert solution.plan.paths_xy.shape == (2, 3, solution.plan.makespan + 1, 2)
    assert is_valid(solution.plan.paths_xy, hall.free, 1)
    assert [[*path[0], *path[-1]] for path in solution.real_paths_xy] == trips.tolist()
    assert (solution.groups.members_xy[[0, 1], solution.real_members] == trips).all()
    assert solution.rsoc == sum(len(path) - 1 for path in solution.real_paths_xy)
    assert solution.rsoc <= solution.rsoc_before_refine
    assert solution.soc_lower_bound <= solution.refined.soc <= solution.plan.soc


def test_the_steps_make_the_same_flow(hall: Map, trips: np.ndarray) -> None:
    hidden = veilpath.dispatch(trips, order="xy", map=hall, k=2, radius=1, insecure_seed=2)
    planned = veilpath.plan(hidden.groups, **QUICK).plan
    refined = veilpath.refine(planned)
    assert (planned.is_refined, refined.is_refined) == (False, True)
    assert (refined.costs <= planned.costs).all()
    assert veilpath.check(refined, groups=hidden.groups)
    assert [[*path[0], *path[-1]] for path in hidden.pick_paths_xy(refined)] == trips.tolist()

    other = veilpath.dispatch(trips, order="xy", map=hall, k=2, radius=1, insecure_seed=3)
    assert not veilpath.check(refined, groups=other.groups)
    with pytest.raises(ValueError, match="other groups"):
        other.pick_paths_xy(refined)


def test_both_orders_and_any_memory_layout_mean_the_same(hall: Map, trips: np.ndarray) -> None:
    spellings = [
        (trips[:, [1, 0, 3, 2]], "row_col"),
        (np.asfortranarray(trips), "xy"),
        (np.repeat(trips, 2, axis=1)[:, ::2], "xy"),
        (trips.astype(">u2"), "xy"),
        (trips.astype(np.int8), "xy"),
        (trips.tolist(), "xy"),
    ]
    for given, order in spellings:
        groups = veilpath.dispatch(given, order=order, map=hall, k=1, radius=0).groups
        assert groups.members_xy[:, 0].tolist() == trips.tolist()


def test_a_grid_is_indexed_by_row_and_then_column(tmp_path: Path) -> None:
    (tmp_path / "a.map").write_text("type octile\nheight 2\nwidth 3\nmap\n..@\n...\n")
    blocked = np.array([[0, 0, 1], [0, 0, 0]])
    made = [Map.grid(blocked=blocked), Map.grid(free=np.asfortranarray(blocked == 0))]
    for grid in [Map.open(tmp_path / "a.map"), *made]:
        assert (grid.free == (blocked == 0)).all()
        assert [row[2:] for row in grid.edges_xy.tolist() if row[:2] == [2, 1]] == [[1, 1]]


def test_check_agrees_with_an_independent_checker() -> None:
    random, free = np.random.default_rng(0), np.ones((9, 11), dtype=bool)
    free[4, 5] = False
    grid, verdicts = Map.grid(free=free), []
    moves = np.array([[0, 0], [0, 1], [1, 0], [0, -1], [-1, 0]])
    for _ in range(200):
        walks = random.integers(2, 9, (2, 2, 1, 2)) + random.choice(moves, (2, 2, 2)).cumsum(2)
        walks = walks.clip(0, 8)
        verdicts.append(veilpath.check(walks, order="xy", map=grid, radius=1).valid)
        assert verdicts[-1] == is_valid(walks, free, 1)
    assert set(verdicts) == {True, False}


def test_check_says_where(hall: Map) -> None:
    setting = {"order": "xy", "map": hall, "k": 1, "radius": 1}
    meeting = [[(0, 0), (1, 0), (2, 0)], [(3, 1)]]
    verdict = veilpath.check(meeting, **setting)
    assert (verdict.valid, verdict.step, sorted(verdict.members)) == (False, 2, [0, 1])
    assert "in view" in verdict.violation
    assert veilpath.check(meeting, fleets=["a", "a"], **setting)
    assert not veilpath.check(meeting, fleets=["-", "-"], **setting)
    assert veilpath.check([[(7, 2), (8, 2)]], **setting).step == 1
    assert "empty" in veilpath.check([], **setting).violation
    assert "no path" in veilpath.check([[(0, 0)], []], **setting).violation
    assert "whole groups" in veilpath.check([[(0, 0)]], **setting | {"k": 2}).violation
    with pytest.raises(veilpath.InvalidPlanError, match="in view") as raised:
        veilpath.refine(meeting, **setting)
    assert pickle.loads(pickle.dumps(raised.value)).step == 2


def test_refine_shortens_someone_elses_plan(hall: Map) -> None:
    dawdling = [[(0, 0), (0, 0), (0, 1), (0, 1), (0, 2)]]
    refined = veilpath.refine(dawdling, order="row_col", map=hall, k=1, radius=1)
    assert refined.paths_xy.tolist() == [[[[0, 0], [1, 0], [2, 0]]]]


def test_the_papers_policy_warns_and_fails_the_audit() -> None:
    crossing = [[(0, 1), (1, 1), (2, 1)], [(1, 0), (1, 0), (1, 1), (1, 2)]]
    setting = {"order": "xy", "map": Map.grid(free=np.ones((3, 3), bool)), "k": 2, "radius": 1}
    assert veilpath.audit(veilpath.refine(crossing, **setting))
    with pytest.warns(veilpath.VeilpathWarning, match="fewer than k"):
        met = veilpath.refine(crossing, policy="paper", **setting)
    assert veilpath.check(met)
    assert not veilpath.check(met, refined=False)
    assert not veilpath.audit(met)
    assert veilpath.audit(met).details["refined"]["fewest"] == 1


@pytest.mark.parametrize("name", ["plan.txt", "plan.json", "paths.txt", "plan.yaml"])
def test_a_saved_plan_reads_back(solution: Solution, tmp_path: Path, name: str) -> None:
    solution.plan.save(tmp_path / name)
    read = veilpath.check(tmp_path / name, groups=solution.groups).plan
    assert np.array_equal(read.paths_xy, solution.plan.paths_xy)


def test_a_run_folder_agrees_with_the_result(root: Path, tmp_path: Path) -> None:
    setting = {"map": root / "examples/depot.map", "k": 2, "radius": 1, "folder": tmp_path}
    solution = veilpath.solve(root / "examples/depot.csv", **setting, **QUICK)
    own = json.loads((tmp_path / "private/agent-1.json").read_text())
    assert own["path"] == solution.real_paths_xy[1].tolist()
    assert solution.names[1] == "Forklift 2"
    assert veilpath.audit(tmp_path).details == veilpath.audit(solution).details

    again = veilpath.dispatch(root / "examples/depot.csv", **setting)
    assert np.array_equal(again.groups.members_xy, solution.groups.members_xy)
    with pytest.raises(FileExistsError):
        veilpath.dispatch(root / "examples/depot.csv", **setting | {"k": 3})


def test_audit_takes_typical_trips(solution: Solution) -> None:
    assert veilpath.audit(solution.groups).details["likeness"] is None
    typical = solution.groups.members_xy.reshape(-1, 4)
    assert veilpath.audit(solution, typical=typical, order="xy").details["likeness"]


def test_a_roadmap_keeps_to_its_lanes(root: Path) -> None:
    with pytest.warns(veilpath.VeilpathWarning, match="`subdivide`"):
        yard = Map.open(root / "examples/yard.yaml")
    trip = [[yard.names["dock"], 0, yard.names["gate"], 0]]
    path = veilpath.plan(trip, order="xy", map=yard, k=1, radius=0).plan.paths_xy[0, 0]
    assert yard.positions_xy(path).tolist() == [[6, 0], [12, 0], [12, 6], [6, 6], [0, 6], [0, 0]]

    ring = Map.roadmap(one_way_edges=[[0, 1], [1, 2], [2, 0]], positions_xy=np.eye(3, 2))
    assert veilpath.plan([[[1, 0, 0, 0]]], order="xy", map=ring, sensor="hops:1").plan.soc == 2


def test_no_plan_is_a_status() -> None:
    setting = {"order": "xy", "map": Map.grid(free=[[1, 1]]), "k": 1, "radius": 0}
    solution = veilpath.solve([[0, 0, 1, 0], [1, 0, 0, 0]], solver="lacam", **setting)
    assert (bool(solution), solution.status, solution.rsoc) == (False, "unsolvable", None)
    assert solution._repr_html_() is None
    with pytest.raises(ValueError, match="unsolvable"):
        _ = solution.real_paths_xy


def test_results_survive_pickling(solution: Solution, root: Path) -> None:
    copy = pickle.loads(pickle.dumps(solution))
    assert np.array_equal(copy.real_members, solution.real_members)
    assert copy._repr_html_() == solution._repr_html_()

    mixed = veilpath.solve(
        root / "examples/depot.csv", map=root / "examples/depot.map", k=1, radius=1, **QUICK
    )
    lanes = Map.open(root / "examples/yard.yaml", subdivide=2)
    yard = veilpath.solve(map=lanes, agents=1, k=1, sensor="hops:1", **QUICK)
    for plan in [mixed.plan, yard.plan]:
        assert pickle.loads(pickle.dumps(plan)).html() == plan.html()


def test_following_can_be_forbidden_and_a_pickle_remembers_it() -> None:
    lane = veilpath.Map.grid(free=np.ones((1, 5), dtype=bool))
    queue = np.array([[1, 0, 4, 0], [0, 0, 3, 0]])
    close, apart = (
        veilpath.plan(queue, map=lane, order="xy", k=1, radius=0, solver="cbs", no_following=flag)
        for flag in (False, True)
    )
    assert [it.plan.costs.sum() for it in (close, apart)] == [6, 7]
    assert not veilpath.check(close.plan, groups=pickle.loads(pickle.dumps(apart.groups)))


def test_a_version_1_pickle_opens(root: Path) -> None:
    solution = pickle.loads((root / "python/tests/solution-v1.pickle").read_bytes())
    assert veilpath.check(solution.refined)
    assert [path[-1].tolist() for path in solution.real_paths_xy] == [[7, 7], [0, 7]]


def test_a_newer_pickle_is_refused() -> None:
    restore, (version, parts) = Map.grid(free=[[1]])._site.__reduce__()
    with pytest.raises(ValueError, match=f"has version {version + 1}"):
        restore(version + 1, parts)
