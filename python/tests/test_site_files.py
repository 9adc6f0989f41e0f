"""A site's own files: layouts, masks, units and fleets."""

import json
import pickle
from pathlib import Path

import pytest

import veilpath
from veilpath import Map


def ros(folder: Path, name: str, pixels: str) -> Path:
    (folder / f"{name}.pgm").write_text(f"P2 3 2 255 {pixels}")
    path = folder / f"{name}.yaml"
    path.write_text(
        f"image: {name}.pgm\nresolution: 1\norigin: [0, 0, 0]\n"
        "occupied_thresh: 0.65\nfree_thresh: 0.196\n"
    )
    return path


def test_a_mask_closes_cells_that_hide_nothing_even_after_pickling(tmp_path: Path) -> None:
    floor = ros(tmp_path, "floor", "255 255 255 255 255 255")
    mask = ros(tmp_path, "mask", "255 0 255 255 255 255")
    trips = tmp_path / "trips.csv"
    trips.write_text("start,goal\n500 1500,500 1500\n2500 1500,2500 1500\n")
    site = Map.open(floor, cell_size=1, keep_out=mask, units="mm")
    for copy in (site, pickle.loads(pickle.dumps(site))):
        assert copy.free.tolist() == [[True, False, True], [True, True, True]]
        with pytest.raises(ValueError, match="in view"):
            veilpath.plan(trips, map=copy, k=1, sensor="sight:2")


def test_a_vehicle_radius_keeps_one_fleet_apart_even_after_pickling(tmp_path: Path) -> None:
    floor = ros(tmp_path, "floor", "255 255 255 255 255 255")
    trips = tmp_path / "trips.csv"
    trips.write_text("start,goal,fleet\n0.5 1.5,0.5 1.5,acme\n1.5 1.5,1.5 1.5,acme\n")
    veilpath.plan(trips, map=Map.open(floor, cell_size=1, vehicle_radius=0.3), k=1, radius=0)
    site = Map.open(floor, cell_size=1, vehicle_radius=0.45)
    for copy in (site, pickle.loads(pickle.dumps(site))):
        with pytest.raises(ValueError, match="could touch"):
            veilpath.plan(trips, map=copy, k=1, radius=0)


def test_a_vehicle_type_chooses_the_nodes_of_a_layout(tmp_path: Path) -> None:
    nodes = [
        {
            "nodeId": name,
            "nodePosition": {"x": x, "y": 0},
            "vehicleTypeNodeProperties": [{"vehicleTypeId": kind}],
        }
        for x, (name, kind) in enumerate([("A", "tug"), ("B", "fork")])
    ]
    path = tmp_path / "layout.json"
    path.write_text(json.dumps({"layouts": [{"nodes": nodes, "edges": []}]}))
    assert Map.open(path, vehicle_type="fork").names == {"B": 0}
    with pytest.raises(ValueError, match="`vehicle_type`"):
        Map.open(path)


def test_a_placeholder_is_no_fleet(tmp_path: Path) -> None:
    trips = tmp_path / "trips.csv"
    trips.write_text("start,goal\n0 0,0 0\n1 0,1 0\n")
    with (
        pytest.warns(veilpath.VeilpathWarning, match="stands alone"),
        pytest.raises(ValueError, match="in view"),
    ):
        veilpath.plan(trips, map=Map.grid(free=[[1, 1]]), k=1, radius=1, fleets=["TBD"] * 2)
