"""Results that hold no secret."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np

from . import _arrays, _native, _scalars
from ._arrays import Integers
from ._map import Map
from ._scalars import FilePath

Status = Literal["solved", "timeout", "unsolvable", "gave_up"]

NOTEBOOK_HEIGHT = 560


class Groups:
    """Every agent's k members, with the map, sensors and fleets. Nothing marks the real ones."""

    def __init__(self, _problem: _native.Problem, /) -> None:
        if not isinstance(_problem, _native.Problem):
            raise TypeError("groups come from dispatch, solve or plan")
        self._problem = _problem

    @property
    def map(self) -> Map:
        """The map that the members are on."""
        return Map(self._problem.site())

    @property
    def k(self) -> int:
        """The members in each group."""
        return self._problem.k()

    @property
    def agents(self) -> int:
        """The number of groups."""
        return len(self.members_xy)

    @cached_property
    def members_xy(self) -> Integers:
        """Shape (agents, k, 4): each member's start x, start y, goal x and goal y."""
        return _arrays.unpack(self._problem.cells(), -1, self.k, 4)

    def __reduce__(self) -> tuple[type[Groups], tuple[_native.Problem]]:
        return Groups, (self._problem,)

    def __repr__(self) -> str:
        return f"<Groups: agents={self.agents}, k={self.k}>"


class Plan:
    """A path for every member, which has passed the checker. A notebook plays it inline."""

    def __init__(self, _plan: _native.Plan, /) -> None:
        if not isinstance(_plan, _native.Plan):
            raise TypeError("a plan comes from solve, plan, refine or check")
        self._plan = _plan

    @cached_property
    def groups(self) -> Groups:
        """The groups that it is a plan for."""
        return Groups(self._plan.problem())

    @property
    def is_refined(self) -> bool:
        """Whether it is judged as a refined plan, in which one group's members may meet."""
        return self._plan.is_refined()

    @cached_property
    def costs(self) -> Integers:
        """Shape (agents, k): the step from which each member stays on its goal."""
        return _arrays.frozen(self._plan.costs(), -1, self.groups.k)

    @property
    def soc(self) -> int:
        """The sum of all members' costs."""
        return int(self.costs.sum(dtype=np.int64))

    @property
    def makespan(self) -> int:
        """The highest cost."""
        return int(self.costs.max())

    @cached_property
    def paths_xy(self) -> Integers:
        """Shape (agents, k, makespan + 1, 2): each member's (x, y) at each step."""
        paths = np.empty((*self.costs.shape, self.makespan + 1, 2), dtype=np.int32)
        for member, padded in enumerate(paths.reshape(self.costs.size, -1, 2)):
            path = self._path_xy(member)
            padded[: len(path)], padded[len(path) :] = path, path[-1]
        paths.flags.writeable = False
        return paths

    def save(
        self, path: FilePath, format: Literal["lacam", "json", "paths", "schedule"] | None = None
    ) -> None:
        """Write the plan whole or not at all, by default in the format that its name suggests."""
        chosen = None if format is None else _scalars.text("format", format)
        self._plan.save(_scalars.path("path", path), chosen)

    def html(self) -> str:
        """A self-contained web page that plays the plan as an observer sees it."""
        return self._plan.html(None, None)

    def _path_xy(self, member: int) -> Integers:
        return _arrays.unpack(self._plan.cells(member), -1, 2)

    def _repr_html_(self) -> str:
        return self._plan.html(None, NOTEBOOK_HEIGHT)

    def __reduce__(self) -> tuple[type[Plan], tuple[_native.Plan]]:
        return Plan, (self._plan,)

    def __repr__(self) -> str:
        return (
            f"<Plan: agents={self.groups.agents}, k={self.groups.k}, soc={self.soc}, "
            f"makespan={self.makespan}, is_refined={self.is_refined}>"
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome:
    """How a search ended. It is true if there is a plan.

    Attributes:
        status: "unsolvable" is proved; "gave_up" is an incomplete solver with nothing left to try.
        groups: What was planned for.
        plan: The best plan, if the status is "solved".
        optimal: Whether it is proved that no plan costs less than `plan`.
        soc_lower_bound: The sum of the members' shortest distances, if the search got that far.
        first_plan_seconds: The time from the start of the search to its first plan.
    """

    status: Status
    groups: Groups
    plan: Plan | None
    optimal: bool
    soc_lower_bound: int | None
    first_plan_seconds: float | None = field(repr=False)

    def __bool__(self) -> bool:
        return self.plan is not None

    def _repr_html_(self) -> str | None:
        return None if self.plan is None else self.plan._repr_html_()


def outcome_fields(groups: Groups, found: _native.Found) -> dict[str, Any]:
    plan = found["plan"]
    return {**found, "groups": groups, "plan": None if plan is None else Plan(plan)}


@dataclass(frozen=True, eq=False, kw_only=True)
class Verdict:
    """What the checker found. It is true if the plan is valid.

    Attributes:
        plan: The plan, if it is valid.
        violation: Otherwise, the first rule that it breaks.
        step: The step of the violation, if it has one.
        members: The members involved. Member m is member `m % k` of agent `m // k`.
    """

    plan: Plan | None = None
    violation: str | None = None
    step: int | None = None
    members: tuple[int, ...] = ()

    @property
    def valid(self) -> bool:
        """Whether the plan breaks no rule."""
        return self.plan is not None

    def __bool__(self) -> bool:
        return self.valid


@dataclass(frozen=True, eq=False, kw_only=True)
class Audit:
    """What the public side of a run gives away. It is true if no fault was found.

    Attributes:
        holds: Whether nothing that was examined failed. That is no proof that the k candidates
            are equally likely: see `report`.
        verdict: The conclusion, in a few sentences.
        report: Every finding in plain words, which is also what `print` shows.
        details: Every finding, with the keys of `veilpath audit --json`.
    """

    holds: bool
    verdict: str
    report: str = field(repr=False)
    details: dict[str, Any] = field(repr=False)

    def __bool__(self) -> bool:
        return self.holds

    def __str__(self) -> str:
        return self.report
