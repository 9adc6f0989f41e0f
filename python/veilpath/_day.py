"""A whole day of orders."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native, _options, _scalars
from ._arrays import Integers, Order
from ._classes import ClassesLike
from ._inputs import Setting
from ._map import Map
from ._scalars import FilePath
from ._secret_steps import hiding

_VEHICLES = "a file, or an array of shape (vehicles, 2) with each start"
_ORDERS = "a file, or an array whose rows are a vehicle, its goal's two coordinates and a release"


@dataclass(frozen=True, kw_only=True)
class Day:
    """The figures of a day. Its trace and its vehicles' paths are in `folder`.

    Attributes:
        status: "timeout" if `steps` ended it with orders open, and "gave_up" after a `jam`.
        jam: Which order could not be served.
        driving_ticks: Secret, as are the next three. They are summed over the real vehicles.
        waiting_ticks: With an order, but standing for a mock, another group or a dwell.
    """

    status: Literal["solved", "timeout", "interrupted", "gave_up"]
    folder: Path
    vehicles: int
    ticks: int
    orders_done: int
    planning_seconds: float
    jam: str | None
    driving_ticks: int = field(repr=False)
    stalled_ticks: int = field(repr=False)
    waiting_ticks: int = field(repr=False)
    idle_ticks: int = field(repr=False)

    def real_path_xy(self, vehicle: int) -> Integers:
        """Secret. Where the vehicle of this row is at each tick, with shape (ticks + 1, 2)."""
        return _arrays.frozen(self._own(vehicle)["path"], -1, 2)

    def done(self, vehicle: int) -> Integers:
        """The tick at which the vehicle of this row completed each of its orders."""
        return _arrays.frozen(self._own(vehicle)["done"], -1)

    def _own(self, vehicle: int) -> dict[str, Any]:
        if _scalars.whole("vehicle", vehicle, 0) >= self.vehicles:
            raise IndexError(f"vehicle is {vehicle}, and the last is {self.vehicles - 1}")
        own: dict[str, Any] = json.loads(
            (self.folder / f"private/agent-{vehicle}.json").read_bytes()
        )
        return own


def run(
    vehicles: FilePath | ArrayLike | None = None,
    orders: FilePath | ArrayLike | None = None,
    *,
    map: Map | FilePath,
    folder: FilePath,
    classes: ClassesLike | None = None,
    k: int | None = None,
    radius: float | None = None,
    sensor: str | Sequence[str] | None = None,
    fleets: Sequence[str | None] | None = None,
    agents: int | None = None,
    order: Order | None = None,
    steps: int | None = None,
    delays: tuple[float, int] | None = None,
    no_shuffle: bool = False,
    lockstep: bool = False,
    effort: float = 1.0,
    seed: int = 0,
    threads: int = 0,
    insecure_seed: int | None = None,
) -> Day:
    """Run a site for a day, and write `folder` as it goes. Ctrl-C keeps the day so far there.

    `map` to `order` are as for `dispatch`. Unless k is 1, `classes` are needed.

    Args:
        vehicles: A file, or an array of shape (vehicles, 2). Default: `agents` random ones.
        orders: A file, or an array of shape (orders, 3) or (orders, 4): the vehicle's row, the
            goal, and perhaps the tick before which the order is unknown. Default: random ones.
        steps: The tick at which the day ends at the latest. Random orders need it.
        delays: The chance that a moving vehicle stalls at a tick, and the longest stall.
        no_shuffle: Drive straight from class to class, which publishes each trip's offset.
        lockstep: Let vehicles follow each other, so that none may be late.
        effort: Multiplies the work that a tick may spend on planning.
        seed: The public seed, of the planner and of the classes of random orders.
        threads: 0 is one for each core. The result does not depend on it.
        insecure_seed: Makes the secret draws and the stalls repeat, for experiments.

    Raises:
        UnsolvableError: The layout cannot work, or a goal is unreachable.
    """
    file, starts = None, None
    if isinstance(vehicles, str | os.PathLike):
        file = _scalars.path("vehicles", vehicles)
    elif vehicles is not None:
        starts = np.tile(_rows("vehicles", vehicles, _VEHICLES, 2), 2)
    setting = Setting(map, k, radius, sensor, fleets, agents)
    path = _scalars.path("folder", folder)
    request = hiding(
        starts, setting, order, skip_conflicting=False, classes=classes, sort_groups=False,
        mocks="dispatcher", mocks_like=None, last=None, folder=path, seed=insecure_seed,
    )  # fmt: skip
    ran = _native.run_day(
        request,
        {
            "site": request["site"],
            "vehicles": file,
            "orders": None if orders is None else _orders(orders, request["site"], order),
            "steps": None if steps is None else _scalars.whole("steps", steps, 1),
            "delays": None if delays is None else _delays(delays),
            "no_shuffle": _scalars.flag("no_shuffle", no_shuffle),
            "lockstep": _scalars.flag("lockstep", lockstep),
            "effort": _scalars.real("effort", effort),
            "seed": _options.checked_seed("seed", seed),
            "threads": _scalars.whole("threads", threads, 0),
        },
    )
    return Day(folder=Path(path).absolute(), **ran)


def _rows(name: str, given: ArrayLike, wanted: str, *columns: int) -> Integers:
    array = _arrays.as_array(name, given, wanted)
    if array.ndim != 2 or array.shape[1] not in columns or array.size == 0:
        raise _arrays.wrong_shape(name, array, wanted)
    return _arrays.integers(name, array)


def _orders(
    given: FilePath | ArrayLike, site: _native.Site, order: Order | None
) -> str | tuple[list[int], _native.Trips, list[int]]:
    if isinstance(given, str | os.PathLike):
        return _scalars.path("orders", given)
    rows = _rows("orders", given, _ORDERS, 3, 4)
    goals = site.trips_from_cells(_arrays.pack("orders", np.tile(rows[:, 1:3], 2), order))
    releases = rows[:, 3].tolist() if rows.shape[1] > 3 else [0] * len(rows)
    return rows[:, 0].tolist(), goals, releases


def _delays(given: object) -> tuple[float, int]:
    if not isinstance(given, tuple | list) or len(given) != 2:
        raise _scalars.wrong_type(
            "delays", given, "a chance and a number of ticks, such as (0.02, 10)"
        )
    return _scalars.real("the chance of a stall", given[0]), _scalars.whole("a stall", given[1], 1)
