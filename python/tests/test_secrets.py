"""What is shown does not depend on which members are real."""

import dataclasses
import pickle
from pathlib import Path

import numpy as np
import pytest

import veilpath
from veilpath import Dispatch, Map, Solution


def test_no_display_depends_on_the_secret(solution: Solution) -> None:
    other = dataclasses.replace(
        solution, real_members=(solution.real_members + 1) % 3, names=("a", "b")
    )
    assert other.rsoc != solution.rsoc
    for show in [repr, str, Solution._repr_html_, Dispatch.__repr__]:
        assert show(other) == show(solution)


def test_a_notebook_gets_the_observers_view(solution: Solution) -> None:
    for shown in [
        solution,
        solution.plan,
        solution.refined,
        veilpath.plan(solution.groups, first=True),
    ]:
        page = shown._repr_html_()
        assert page.startswith("<iframe")
        assert "Observer" in page
        assert "PRIVATE: " not in page


def test_groups_do_not_carry_the_agents_of_the_maps_file(tmp_path: Path) -> None:
    file = tmp_path / "site.yaml"
    file.write_text(
        "map:\n  dimensions: [6, 6]\n  obstacles: []\n"
        "agents:\n- {name: courier, start: [0, 0], goal: [5, 4]}\n"
    )
    hidden = veilpath.dispatch(map=file, k=2, radius=0)
    assert hidden.groups.members_xy[0, hidden.real_members[0]].tolist() == [0, 0, 5, 4]
    assert b"courier" not in pickle.dumps(hidden.groups)
    with pytest.raises(TypeError, match="contains no agents"):
        veilpath.plan(map=hidden.groups.map, k=1, radius=0)
    with pytest.raises(TypeError, match="cannot be pickled"):
        pickle.dumps(Map.open(file))


def test_only_the_insecure_seed_repeats_the_mocks(hall: Map, trips: np.ndarray) -> None:
    def draw(seed: int | None) -> list[object]:
        hidden = veilpath.dispatch(trips, order="xy", map=hall, k=4, radius=0, insecure_seed=seed)
        return hidden.groups.members_xy.tolist()

    assert draw(None) != draw(None)
    with pytest.warns(veilpath.VeilpathWarning, match="`insecure_seed`") as caught:
        assert draw(5) == draw(5)
    assert caught[0].filename == __file__
