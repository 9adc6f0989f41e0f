from pathlib import Path

import numpy as np
import pytest

import veilpath

CLASSES = np.array([[[0, 0], [0, 6]], [[15, 0], [15, 6]], [[5, 3], [11, 3]]])


def test_a_day_from_arrays_is_done_where_it_was_ordered(hall: veilpath.Map, tmp_path: Path) -> None:
    orders = np.array([[0, 15, 6, 0], [1, 5, 3, 30], [0, 15, 0, 0]])
    day = veilpath.run(
        [[0, 6], [15, 0]], orders, order="xy", map=hall, classes=CLASSES, radius=1,
        delays=(0.1, 3), folder=tmp_path,
    )  # fmt: skip
    assert (day.status, day.orders_done, day.vehicles) == ("solved", 3, 2)
    assert day.real_path_xy(0).shape == (day.ticks + 1, 2)
    assert day.real_path_xy(0)[day.done(0)].tolist() == [[15, 6], [15, 0]]
    assert day.done(1)[0] > 30
    assert "driving" not in repr(day)
    assert veilpath.audit(tmp_path).details["day"]["shuffled"] == 3


def test_a_day_from_files_warns_without_shuffles(root: Path, tmp_path: Path) -> None:
    vehicles, orders, classes = (
        root / f"examples/depot-{name}.csv" for name in ("vehicles", "orders", "classes")
    )
    with pytest.warns(veilpath.PrivacyWarning, match="`no_shuffle`"):
        day = veilpath.run(
            vehicles, orders, map=root / "examples/depot.map", classes=classes, radius=1,
            no_shuffle=True, steps=60, folder=tmp_path,
        )  # fmt: skip
    assert (day.status, day.ticks) == ("timeout", 60)
    assert 0 < day.orders_done < 14


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"orders": [[2, 15, 6]]}, "order 0: the vehicle is not among the 2"),
        ({"orders": [[0, 15, 6], [0, 1, 1]]}, "order 1: the goal is in no class"),
        ({"orders": [[0, 15]]}, "shape"),
        ({"orders": [[0, 15, 6, -1]]}, "negative"),
        ({}, "`steps`"),
        ({"steps": 5, "delays": (1.5, 2)}, "chance"),
        ({"steps": 5, "delays": (0.5, 2), "lockstep": True}, "`lockstep`"),
    ],
)
def test_bad_days_are_refused(
    hall: veilpath.Map, tmp_path: Path, arguments: dict, words: str
) -> None:
    with pytest.raises(ValueError, match=words):
        veilpath.run(
            [[0, 6], [15, 0]], order="xy", map=hall, classes=CLASSES, radius=1,
            folder=tmp_path / "day", **arguments,
        )  # fmt: skip
    assert not (tmp_path / "day").exists()
