"""Grids and roadmaps."""

from __future__ import annotations

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native, _scalars
from ._arrays import Integers
from ._scalars import FilePath


class Map:
    """A grid or a roadmap. Make one with `Map.open`, `Map.grid` or `Map.roadmap`.

    The cell of vertex v of a roadmap is (v, 0).
    """

    def __init__(self, _site: _native.Site, /) -> None:
        if not isinstance(_site, _native.Site):
            raise TypeError("make a map with Map.open, Map.grid or Map.roadmap")
        self._site = _site

    @staticmethod
    def open(
        path: FilePath,
        *,
        cell_size: float | None = None,
        subdivide: float | None = None,
        level: str | None = None,
        units: Literal["cells", "metres", "cm", "mm", "ft", "inches"] | None = None,
        vehicle_type: str | None = None,
        keep_out: FilePath | None = None,
        vehicle_radius: float | None = None,
    ) -> Map:
        """Read a MovingAI, libMultiRobotPlanning, ROS, Open-RMF, LIF or Nav2 route map.

        Args:
            cell_size: For a ROS map, the side of a cell in metres.
            subdivide: For a roadmap with coordinates, the longest edge in metres.
            level: For an Open-RMF graph or a LIF file with several levels, the one to plan on.
            units: Those of any file of places that states none.
            vehicle_type: For a LIF file with several vehicle types, the one to plan for.
            keep_out: For a map in metres, the YAML file of a Nav2 keep-out mask.
            vehicle_radius: For a map in metres, the radius of every vehicle, which is kept clear
                of walls, masks and other vehicles.
        """
        return Map(
            _native.open_site(
                _scalars.path("map", path),
                None if cell_size is None else _scalars.positive("cell_size", cell_size),
                None if subdivide is None else _scalars.positive("subdivide", subdivide),
                None if level is None else _scalars.text("level", level),
                None if units is None else _scalars.text("units", units),
                None if vehicle_type is None else _scalars.text("vehicle_type", vehicle_type),
                None if keep_out is None else _scalars.path("keep_out", keep_out),
                None
                if vehicle_radius is None
                else _scalars.positive("vehicle_radius", vehicle_radius),
            )
        )

    @staticmethod
    def grid(*, free: ArrayLike | None = None, blocked: ArrayLike | None = None) -> Map:
        """A four-connected grid, from either `free[row, column]` or `blocked[row, column]`.

        The array holds booleans, or the integers 0 and 1. Row 0 is the top.
        """
        if (free is None) == (blocked is None):
            raise TypeError("give either free or blocked")
        name, given = ("blocked", blocked) if free is None else ("free", free)
        wanted = "an array of booleans with shape (rows, columns)"
        array = _arrays.as_array(name, given, wanted)
        if array.ndim != 2 or array.size == 0:
            raise _arrays.wrong_shape(name, array, wanted)
        if array.dtype.kind not in "biu":
            raise TypeError(f"{name} has dtype {array.dtype}; give booleans, such as `grid > 0.5`")
        others = np.argwhere((array != 0) & (array != 1))
        if len(others):
            at = others[0]
            raise ValueError(f"{name}{at.tolist()} is {array[tuple(at)]}; give only 0 and 1")
        is_free = array == (0 if free is None else 1)
        return Map(_native.grid(array.shape[1], array.shape[0], is_free.tobytes()))

    @staticmethod
    def roadmap(*, one_way_edges: ArrayLike, positions_xy: ArrayLike) -> Map:
        """A roadmap with a vertex for each row of `positions_xy`.

        Each row of `one_way_edges` is (from, to). List both ways for a two-way lane.
        """
        wanted = "an array of shape (edges, 2)"
        edges = _arrays.as_array("one_way_edges", one_way_edges, wanted)
        if edges.shape[1:] != (2,):
            raise _arrays.wrong_shape("one_way_edges", edges, wanted)
        wanted = "an array of shape (vertices, 2)"
        positions = _arrays.as_array("positions_xy", positions_xy, wanted)
        if positions.shape[1:] != (2,):
            raise _arrays.wrong_shape("positions_xy", positions, wanted)
        if positions.dtype.kind not in "iuf":
            raise TypeError(f"positions_xy has dtype {positions.dtype}; give numbers")
        packed = _arrays.integers("one_way_edges", edges).tobytes()
        return Map(_native.roadmap(positions.astype(np.float64).tolist(), packed))

    @property
    def free(self) -> NDArray[np.bool_] | None:
        """A copy of the grid, indexed `[row, column]`, which is `[y, x]`; None for a roadmap."""
        size = self._site.grid_size()
        if size is None:
            return None
        x, y = _arrays.unpack(self._site.cells(), -1, 2).T
        free = np.zeros(size[::-1], dtype=np.bool_)
        free[y, x] = True
        return free

    @property
    def edges_xy(self) -> Integers:
        """Every move, as rows of (from x, from y, to x, to y)."""
        return _arrays.unpack(self._site.edges(), -1, 4)

    @property
    def names(self) -> dict[str, int]:
        """The vertex of each named place of a roadmap."""
        return {name: v for v, name in enumerate(self._site.names()) if name is not None}

    def positions_xy(self, cells_xy: ArrayLike) -> NDArray[np.float64]:
        """Where cells lie in the map's own frame: in metres on a ROS or Open-RMF map."""
        wanted = "an array whose last axis is (x, y)"
        cells = _arrays.as_array("cells_xy", cells_xy, wanted)
        if cells.shape[-1] != 2:
            raise _arrays.wrong_shape("cells_xy", cells, wanted)
        positions = self._site.positions(_arrays.pack("cells_xy", cells, "xy"))
        return np.array(positions, dtype=np.float64).reshape(cells.shape)

    def __repr__(self) -> str:
        size, count = self._site.grid_size(), self._site.vertex_count()
        if size is None:
            return f"<Map: roadmap of {count} vertices>"
        return f"<Map: grid of {size[0]} columns and {size[1]} rows, {count} cells free>"
