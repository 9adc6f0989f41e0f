"""The functions that see real trips."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from . import _arrays, _classes, _inputs, _native, _options, _scalars
from ._arrays import Order
from ._classes import ClassesLike
from ._inputs import Setting, TripsLike
from ._map import Map
from ._options import Mocks, Policy, Solver, Zones
from ._public_results import Groups, Plan, outcome_fields
from ._scalars import FilePath
from ._secret_results import Dispatch, Solution


def dispatch(
    trips: TripsLike | None = None,
    *,
    map: Map | FilePath,
    k: int | None = None,
    radius: float | None = None,
    sensor: str | Sequence[str] | None = None,
    fleets: Sequence[str | None] | None = None,
    agents: int | None = None,
    no_following: bool | None = None,
    order: Order | None = None,
    skip_conflicting: bool = False,
    classes: ClassesLike | None = None,
    sort_groups: bool = False,
    mocks: Mocks = "dispatcher",
    mocks_like: TripsLike | None = None,
    continue_from: FilePath | None = None,
    folder: FilePath | None = None,
    insecure_seed: int | None = None,
) -> Dispatch:
    """Hide each real trip among k - 1 mocks.

    Two groups around one trip intersect in it. So give `classes` or a `folder`, or see to it
    yourself that only one call's groups are ever published.

    Args:
        trips: A file, or an array of shape (trips, 4) with each start and then its goal. Without
            it the map's own agents are taken, or else `agents` trips are drawn at random.
        map: A `Map`, or its file.
        k: The members in each group, the real one included. Default: that of `classes`, or of
            `continue_from`.
        radius: Of the square that agents sense; 0 senses nothing.
        sensor: In place of `radius`: "square:R", "disc:R", "sight:R", "hops:N" or "table:FILE",
            for all agents or in a list with one for each.
        fleets: The name of each agent's fleet, or None. Agents of one fleet may see each other.
        agents: How many trips to take from the top. Default: all.
        no_following: No member moves to where it conflicts with another group's place of the
            step before, so that the plan can be driven by vehicles that are late.
        order: What the cells of arrays are: "xy" is (column, row), "row_col" is (row, column).
        skip_conflicting: Pass over a trip that conflicts with an earlier one, with a warning.
        classes: A `Classes`, their file, or an array of shape (classes, k, 2). Each group is then
            the rotations of its trip, so nothing is drawn, and the groups are sorted.
        sort_groups: Number the groups by their coordinates. `real_groups` then has each agent's.
        mocks: Who chooses them. With "pool", `trips` holds tasks and each agent is dealt k.
        mocks_like: Typical trips, given as `trips` is. Mocks are drawn as these are.
        continue_from: The folder of the last round, where every member starts from.
        folder: The run folder to write. A second call into it returns the same groups.
        insecure_seed: Makes the secret draws repeat, for experiments. Anyone who tries the seed
            finds the real members.

    Raises:
        UnsolvableError: The trips conflict, or the groups do not fit.
        FileExistsError: The folder holds other groups, or is in use.
    """
    setting = Setting(map, k, radius, sensor, fleets, agents, no_following)
    request = hiding(
        trips, setting, order, skip_conflicting, classes, sort_groups, mocks, mocks_like,
        continue_from, folder, insecure_seed,
    )  # fmt: skip
    return Dispatch(**_dispatch_fields(_native.dispatch(request)))


def solve(
    trips: TripsLike | None = None,
    *,
    map: Map | FilePath,
    k: int | None = None,
    radius: float | None = None,
    sensor: str | Sequence[str] | None = None,
    fleets: Sequence[str | None] | None = None,
    agents: int | None = None,
    no_following: bool | None = None,
    order: Order | None = None,
    skip_conflicting: bool = False,
    classes: ClassesLike | None = None,
    sort_groups: bool = False,
    mocks: Mocks = "dispatcher",
    mocks_like: TripsLike | None = None,
    continue_from: FilePath | None = None,
    folder: FilePath | None = None,
    insecure_seed: int | None = None,
    solver: Solver = "auto",
    time_limit: float = 10.0,
    first: bool = False,
    seed: int = 0,
    threads: int = 0,
    zones: Zones = "directed",
    policy: Policy = "keep-k",
    effort: int = 1,
) -> Solution:
    """Choose mocks, plan for all members, refine the plan, and give each agent its own path.

    The arguments are those of `dispatch`, `plan` and `refine`. `time_limit` covers all three steps.
    Finding no plan is no error: see the result's `status`.
    """
    searching = _options.searching(solver, time_limit, first, seed, threads)
    refining = _options.refining(zones, policy, effort, seed, threads)
    setting = Setting(map, k, radius, sensor, fleets, agents, no_following)
    request = hiding(
        trips, setting, order, skip_conflicting, classes, sort_groups, mocks, mocks_like,
        continue_from, folder, insecure_seed,
    )  # fmt: skip
    hidden, found, refined = _native.solve(request, searching, refining)
    fields = _dispatch_fields(hidden)
    fields |= outcome_fields(fields["groups"], found)
    return Solution(**fields, refined=None if refined is None else Plan(refined))


def hiding(
    trips: TripsLike | None,
    setting: Setting,
    order: Order | None,
    skip_conflicting: bool,
    classes: ClassesLike | None,
    sort_groups: bool,
    mocks: Mocks,
    mocks_like: TripsLike | None,
    last: FilePath | None,
    folder: FilePath | None,
    seed: int | None,
) -> _native.Hiding:
    site = setting.site()
    given = None if classes is None else _classes.on_site(classes, site, order)
    k = None if given is None else given.k()
    if k is None and setting.k is None and last is not None:
        k = _native.Run.open(_scalars.path("continue_from", last)).problem().k()
    return {
        "site": site,
        "setup": setting.setup(site, k),
        "trips": _inputs.trips("trips", trips, site, order),
        "skip_conflicting": _scalars.flag("skip_conflicting", skip_conflicting),
        "classes": given,
        "sort_groups": _scalars.flag("sort_groups", sort_groups),
        "mocks": _scalars.text("mocks", mocks),
        "mocks_like": _inputs.trips("mocks_like", mocks_like, site, order),
        "continue_from": None if last is None else _scalars.path("continue_from", last),
        "folder": None if folder is None else _scalars.path("folder", folder),
        "insecure_seed": None if seed is None else _options.checked_seed("insecure_seed", seed),
    }


def _dispatch_fields(hidden: _native._Hidden) -> dict[str, Any]:
    problem, numbers, real, names = hidden
    return {
        "groups": Groups(problem),
        "real_members": _arrays.frozen(real, -1),
        "names": tuple(names),
        "_numbers": _arrays.frozen(numbers, -1),
    }
