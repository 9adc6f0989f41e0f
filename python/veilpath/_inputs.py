"""From the files, arrays and objects that users give to the native module's values."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native, _scalars
from ._arrays import Order
from ._map import Map
from ._public_results import Groups, Plan
from ._scalars import FilePath

TripsLike = FilePath | ArrayLike
PlanLike = Plan | FilePath | ArrayLike | Sequence[ArrayLike]

_COLUMNS = "whose columns are the start's two coordinates and then the goal's"


@dataclass(frozen=True)
class Setting:
    """The arguments that a `Groups` or a `Plan` makes needless."""

    map: Map | FilePath | None
    k: int | None
    radius: float | None
    sensor: str | Sequence[str] | None
    fleets: Sequence[str | None] | None
    agents: int | None
    no_following: bool | None = None

    def refuse_beside(self, owner: str) -> None:
        for name in (field.name for field in fields(self)):
            if getattr(self, name) is not None:
                raise TypeError(
                    f"a {owner} object has its own map, k, sensors and fleets; omit {name}, or "
                    "give the object's array in its place"
                )

    def site(self) -> _native.Site:
        if isinstance(self.map, Map):
            return self.map._site
        if isinstance(self.map, str | os.PathLike):
            return Map.open(self.map)._site
        wanted = "a file, or for an array Map.grid(free=array) or Map.grid(blocked=array)"
        if self.map is None:
            raise TypeError(f"map is missing; give {wanted}")
        raise _scalars.wrong_type("map", self.map, wanted)

    def setup(self, site: _native.Site, *shown: int | None) -> _native.Setup:
        """`shown` has the k that each array's shape tells, if it tells one."""
        given = None if self.k is None else _scalars.whole("k", self.k, 1)
        sizes = [k for k in (given, *shown) if k is not None]
        if not sizes:
            raise TypeError("k is missing; give the number of members in each group")
        if len(set(sizes)) > 1:
            raise ValueError(f"k is both {min(sizes)} and {max(sizes)}; check the arrays' shapes")
        agents = None if self.agents is None else _scalars.whole("agents", self.agents, 1)
        fleets = [
            None if fleet is None else _scalars.text("a fleet", fleet)
            for fleet in _listed("fleets", self.fleets)
        ]
        # As on the command line and in files, these are no names.
        fleets = [
            None if fleet is None or fleet.strip() in ("", "-") else fleet for fleet in fleets
        ]
        banned = self.no_following is not None and _scalars.flag("no_following", self.no_following)
        return _native.Setup(site, sizes[0], agents, *self._sensors(), (fleets, banned))

    def _sensors(self) -> tuple[str | None, list[str]]:
        """The sensor of all agents, or one for each."""
        if self.radius is not None:
            if self.sensor is not None:
                raise TypeError("give either radius or sensor")
            radius = _scalars.real("radius", self.radius)
            return f"square:{np.format_float_positional(radius, trim='-')}", []
        if isinstance(self.sensor, str):
            return self.sensor, []
        return None, [_scalars.text("a sensor", it) for it in _listed("sensor", self.sensor)]


def _listed(name: str, values: object) -> list[object]:
    if values is None:
        return []
    if isinstance(values, str | bytes) or not isinstance(values, Sequence | np.ndarray):
        raise _scalars.wrong_type(name, values, "a list with an entry for each agent")
    return list(values)


def trips(
    name: str, given: TripsLike | None, site: _native.Site, order: Order | None
) -> _native.Trips | None:
    if given is None:
        return None
    if isinstance(given, str | os.PathLike):
        return site.read_trips(_scalars.path(name, given))
    wanted = f"a file, or an array of shape (trips, 4) {_COLUMNS}"
    array = _arrays.as_array(name, given, wanted)
    if array.shape[1:] != (4,) or array.size == 0:
        raise _arrays.wrong_shape(name, array, wanted)
    return site.trips_from_cells(_arrays.pack(name, array, order))


def _members(
    given: TripsLike | None, site: _native.Site, order: Order | None
) -> tuple[_native.Trips | None, int | None]:
    """The rows of all groups, and k if their shape tells it."""
    if given is None or isinstance(given, str | os.PathLike):
        return trips("groups", given, site, order), None
    wanted = f"Groups, a file, or an array of shape (agents, k, 4) or (members, 4) {_COLUMNS}"
    array = _arrays.as_array("groups", given, wanted)
    if array.ndim not in (2, 3) or array.shape[-1] != 4 or array.size == 0:
        raise _arrays.wrong_shape("groups", array, wanted)
    rows = site.trips_from_cells(_arrays.pack("groups", array, order))
    return rows, array.shape[1] if array.ndim == 3 else None


def groups(given: Groups | TripsLike | None, setting: Setting, order: Order | None) -> Groups:
    if isinstance(given, Groups):
        setting.refuse_beside("Groups")
        return given
    site = setting.site()
    rows, k = _members(given, site, order)
    rows = rows or site.own_trips()
    if rows is None:
        raise TypeError("groups is missing, and the map contains no agents")
    return Groups(_native.Problem(site, setting.setup(site, k), rows))


def checked_plan(
    given: PlanLike,
    members: Groups | TripsLike | None,
    setting: Setting,
    order: Order | None,
    refined: bool,
) -> Plan:
    """Raises InvalidPlanError unless the plan is valid."""
    source: str | list[bytes]
    plan_k: int | None
    if isinstance(given, Plan):
        setting.refuse_beside("Plan")
        if not isinstance(members, Groups | None):
            raise _scalars.wrong_type("groups", members, "a Groups object beside a Plan object")
        members = members or given.groups
        source = [given._plan.cells(member) for member in range(given.costs.size)]
        plan_k = given.groups.k
    elif isinstance(given, str | os.PathLike):
        source, plan_k = _scalars.path("plan", given), None
    else:
        source, plan_k = _arrays.pack_paths(given, order)

    rows: _native.Trips | None
    if isinstance(members, Groups):
        setting.refuse_beside("Groups")
        if plan_k not in (None, members.k):
            raise ValueError(f"the plan has k = {plan_k}, but the groups have k = {members.k}")
        if not isinstance(source, str):
            return Plan(_native.plan_for(members._problem, source, refined))
        site, setup = members._problem.site(), members._problem.setup()
        rows = site.trips_from_cells(members._problem.cells())
    else:
        site = setting.site()
        rows, groups_k = _members(members, site, order)
        setup = setting.setup(site, plan_k, groups_k)
        if rows is not None and not isinstance(source, str):
            return Plan(_native.plan_for(_native.Problem(site, setup, rows), source, refined))

    if isinstance(source, str):
        return Plan(_native.read_plan(source, site, setup, rows, refined))
    return Plan(_native.plan_from_cells(source, site, setup, refined))
