"""The functions that need no secret."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence

from . import _classes, _inputs, _native, _options, _scalars
from ._arrays import Order
from ._classes import ClassesLike
from ._errors import InvalidPlanError
from ._inputs import PlanLike, Setting, TripsLike
from ._map import Map
from ._options import Policy, Solver, Zones
from ._public_results import Audit, Groups, Outcome, Plan, Verdict, outcome_fields
from ._scalars import FilePath
from ._secret_results import Solution


def plan(
    groups: Groups | TripsLike | None = None,
    *,
    map: Map | FilePath | None = None,
    k: int | None = None,
    radius: float | None = None,
    sensor: str | Sequence[str] | None = None,
    fleets: Sequence[str | None] | None = None,
    agents: int | None = None,
    no_following: bool | None = None,
    order: Order | None = None,
    solver: Solver = "auto",
    time_limit: float = 10.0,
    first: bool = False,
    seed: int = 0,
    threads: int = 0,
) -> Outcome:
    """Search for a path for every member. Finding none is no error: see the result's `status`.

    Args:
        groups: `Groups`; or a file or an array of shape (members, 4), in blocks of k rows; or an
            array of shape (agents, k, 4). Default: the map's own agents. A file or an array needs
            `map` to `order`, which are as for `dispatch`.
        solver: The search algorithm.
        time_limit: In seconds. The search improves its plan until then, unless it is optimal.
        first: Stop at the first valid plan.
        seed: The public seed. It never affects the mocks.
        threads: 0 is one for each core.

    Raises:
        UnsolvableError: Starts or goals conflict, or a goal is unreachable.
    """
    searching = _options.searching(solver, time_limit, first, seed, threads)
    setting = Setting(map, k, radius, sensor, fleets, agents, no_following)
    public = _inputs.groups(groups, setting, order)
    return Outcome(**outcome_fields(public, _native.search(public._problem, searching)))


def refine(
    plan: PlanLike,
    *,
    groups: Groups | TripsLike | None = None,
    map: Map | FilePath | None = None,
    k: int | None = None,
    radius: float | None = None,
    sensor: str | Sequence[str] | None = None,
    fleets: Sequence[str | None] | None = None,
    agents: int | None = None,
    no_following: bool | None = None,
    order: Order | None = None,
    zones: Zones = "directed",
    policy: Policy = "keep-k",
    effort: int = 1,
    seed: int = 0,
    threads: int = 0,
) -> Plan:
    """Shorten every member's path inside its group's safe zone. No member gets worse.

    `plan` to `order` are as for `check`.

    Args:
        zones: How far the safe zones reach.
        policy: "keep-k" keeps a group's members on k different vertices; "paper" lets them meet.
        effort: Multiplies the search that directed zones may do on a large plan.
        seed: The public seed of random zones.
        threads: 0 is one for each core. The result does not depend on it.

    Raises:
        InvalidPlanError: The plan to refine breaks a rule.
    """
    refining = _options.refining(zones, policy, effort, seed, threads)
    setting = Setting(map, k, radius, sensor, fleets, agents, no_following)
    checked = _inputs.checked_plan(plan, groups, setting, order, refined=False)
    return Plan(_native.refine(checked._plan, refining))


def check(
    plan: PlanLike,
    *,
    groups: Groups | TripsLike | None = None,
    map: Map | FilePath | None = None,
    k: int | None = None,
    radius: float | None = None,
    sensor: str | Sequence[str] | None = None,
    fleets: Sequence[str | None] | None = None,
    agents: int | None = None,
    no_following: bool | None = None,
    order: Order | None = None,
    refined: bool | None = None,
) -> Verdict:
    """Judge anyone's plan. An invalid one is no error: see the result.

    Args:
        plan: A `Plan`; a file; an array of shape (agents, k, steps, 2) or (members, steps, 2); or a
            list with an array of shape (steps, 2) for each member, whose lengths may differ.
        groups: The starts and goals that the plan must have, as for `plan`. Default: its own.
            Without a `Plan` or `Groups`, give `map` to `order` as for `dispatch`.
        refined: Let the members of one group meet. Default: only in a `Plan` that `is_refined`.
    """
    if refined is None:
        refined = isinstance(plan, Plan) and plan.is_refined
    refined = _scalars.flag("refined", refined)
    setting = Setting(map, k, radius, sensor, fleets, agents, no_following)
    try:
        return Verdict(plan=_inputs.checked_plan(plan, groups, setting, order, refined))
    except InvalidPlanError as error:
        return Verdict(violation=str(error), step=error.step, members=error.members)


RunLike = Solution | Plan | Groups | FilePath


def audit(
    run: RunLike | Sequence[RunLike],
    *,
    typical: TripsLike | None = None,
    classes: ClassesLike | None = None,
    order: Order | None = None,
) -> Audit:
    """Say what the public side of runs proves, what could only be tested, and what is not known.

    Args:
        run: A result or a run folder, or a list of them in the order in which they were driven.
            For a plan in a file or an array, give `check(...).plan`.
        typical: Trips that an observer knows to be typical, as a file or an array of shape
            (trips, 4). The audit then tests whether a group's members are equally likely.
        classes: Prove that each group is a rotation between these. A run folder holds its own.
        order: What the cells of `typical` and `classes` are, if they are arrays.
    """
    runs = run if isinstance(run, list | tuple) and run else [run]
    *earlier, last = [_public_side(it) for it in runs]
    site = last.problem().site()
    given = None if classes is None else _classes.on_site(classes, site, order)
    report, data = last.audit(earlier, _inputs.trips("typical", typical, site, order), given)
    details = json.loads(data)
    return Audit(holds=details["holds"], verdict=details["verdict"], report=report, details=details)


def _public_side(run: object) -> _native.Run:
    if isinstance(run, Solution):
        plans = [it._plan for it in (run.plan, run.refined) if it is not None]
        return _native.Run(run.groups._problem, plans)
    if isinstance(run, Plan):
        return _native.Run(run.groups._problem, [run._plan])
    if isinstance(run, Groups):
        return _native.Run(run._problem, [])
    if isinstance(run, str | os.PathLike):
        return _native.Run.open(_scalars.path("run", run))
    wanted = "a run folder, a Solution, Groups or a Plan, such as check(array, ...).plan"
    raise _scalars.wrong_type("run", run, wanted)
