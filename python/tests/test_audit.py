"""The audit of classes, and of several runs."""

from pathlib import Path

import pytest

import veilpath


def test_a_repeated_trip_shows_across_runs_unless_it_is_rotated(root: Path, tmp_path: Path) -> None:
    examples = root / "examples"
    trips, classes = examples / "depot-trips.csv", examples / "depot-classes.csv"
    site = {"map": veilpath.Map.open(examples / "depot.map"), "k": 3, "radius": 1}
    with pytest.warns(veilpath.PrivacyWarning) as caught:
        drawn = [veilpath.dispatch(trips, insecure_seed=day, **site).groups for day in (1, 2)]
    assert "insecure_seed" in [it.message.kind for it in caught]
    assert veilpath.audit(drawn[1])
    assert veilpath.audit(drawn).details["across"]["repeated_members"]["is_telling"]
    assert not veilpath.audit(drawn[0], classes=classes)

    turned = veilpath.dispatch(trips, classes=classes, folder=tmp_path, **site).groups
    assert "whole rotation" in veilpath.audit(tmp_path).report
    assert "whole rotation" in veilpath.audit([tmp_path, turned], classes=classes).report


def test_runs_on_different_maps_and_no_run_are_refused(hall: veilpath.Map) -> None:
    maps = [hall, veilpath.Map.grid(free=[[1, 1, 1, 1]])]
    runs = [veilpath.dispatch(map=it, k=1, radius=0, agents=1).groups for it in maps]
    with pytest.raises(ValueError, match="another map"):
        veilpath.audit(runs)
    with pytest.raises(TypeError, match="run is of type list"):
        veilpath.audit([])
