import pickle
import warnings
from pathlib import Path

import numpy as np
import pytest

import veilpath

CLASSES = np.array([[[0, 0], [0, 6]], [[5, 0], [5, 6]], [[15, 0], [15, 6]]])


def test_the_bundled_classes_are_formed_saved_and_used(root: Path, tmp_path: Path) -> None:
    examples = root / "examples"
    depot, history = veilpath.Map.open(examples / "depot.map"), examples / "depot-history.csv"
    classes = veilpath.classes(
        examples / "depot-stations.csv", map=depot, history=history, k=3, radius=1
    )
    assert classes.stations_xy.shape == (10, 3, 2)
    assert classes.names[2] in str(classes)
    assert not classes.details["leaks"]
    pickle.loads(pickle.dumps(classes)).save(tmp_path / "classes.csv")
    assert (tmp_path / "classes.csv").read_text() == (examples / "depot-classes.csv").read_text()

    trips = examples / "depot-trips.csv"
    members = [
        veilpath.dispatch(trips, map=depot, radius=1, classes=given, order="xy").groups.members_xy
        for given in (classes, tmp_path / "classes.csv", classes.stations_xy)
    ]
    assert all(np.array_equal(members[0], other) for other in members)


def test_results_follow_the_public_numbering(hall: veilpath.Map) -> None:
    trips = np.array([[15, 6, 0, 0], [0, 0, 5, 0]])
    solution = veilpath.solve(
        trips, order="xy", map=hall, radius=1, classes=CLASSES, first=True, time_limit=120
    )
    assert solution.real_groups.tolist() == [1, 0]
    own = solution.groups.members_xy[solution.real_groups, solution.real_members]
    assert own.tolist() == trips.tolist()
    assert [[*path[0], *path[-1]] for path in solution.real_paths_xy] == trips.tolist()
    assert solution.rsoc == sum(len(path) - 1 for path in solution.real_paths_xy)

    others = np.array([[0, 6, 5, 6], [15, 0, 0, 6]])
    turned = veilpath.dispatch(others, order="xy", map=hall, radius=1, classes=CLASSES)
    assert np.array_equal(turned.groups.members_xy, solution.groups.members_xy)


def test_drawn_groups_can_be_sorted(hall: veilpath.Map, trips: np.ndarray) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", veilpath.PrivacyWarning)
        drawn = veilpath.dispatch(trips, order="xy", map=hall, k=3, radius=1, sort_groups=True)
    members = drawn.groups.members_xy
    assert members[:, 0].tolist() == sorted(members[:, 0].tolist())
    assert members[drawn.real_groups, drawn.real_members].tolist() == trips.tolist()


def test_kinds_are_kept_apart_and_leaks_are_warned_of(hall: veilpath.Map) -> None:
    stations, kinds = CLASSES.reshape(-1, 2), ["a", "b", "a", "b", "c", "c"]
    with pytest.warns(veilpath.PrivacyWarning, match="`history`"):
        classes = veilpath.classes(stations, kinds=kinds, order="xy", map=hall, k=2, radius=1)
    assert classes.stations_xy[0].tolist() == [[0, 0], [5, 0]]
    history = np.array([[0, 0, 15, 0]] * 100)
    with pytest.warns(veilpath.PrivacyWarning) as caught:
        tested = veilpath.assess_classes(classes, history=history, order="xy", map=hall, radius=1)
    assert any("not equally usual" in str(warning.message) for warning in caught)
    assert tested.details["best_guess"] == 1


def test_bad_classes_are_refused(hall: veilpath.Map, trips: np.ndarray) -> None:
    for classes, words in [
        (CLASSES, "trip 0: the start is in no class"),
        (CLASSES[0], "shape"),
        ([[[0, 0], [8, 3]]], "not on the map"),
        ([[[0, 0], [0, 0]]], "once"),
    ]:
        with pytest.raises(ValueError, match=words):
            veilpath.dispatch(trips, order="xy", map=hall, radius=1, classes=classes)
    with pytest.raises(ValueError, match="k is both"):
        veilpath.dispatch(trips, order="xy", map=hall, k=3, radius=1, classes=CLASSES)
    with pytest.raises(ValueError, match="kinds"):
        veilpath.classes(CLASSES[0], kinds=["a"], order="xy", map=hall, k=2, radius=1)
