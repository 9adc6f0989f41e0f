"""Results that know which members are real. No `repr` and no notebook view shows that."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from . import _arrays, _scalars
from ._arrays import Integers
from ._public_results import NOTEBOOK_HEIGHT, Groups, Outcome, Plan


@dataclass(frozen=True, eq=False, kw_only=True)
class Dispatch:
    """Groups that may be published, and the secret of which members are real.

    Attributes:
        groups: Public. Each group is sorted by coordinates.
        real_members: Secret. The index of each agent's real member within its group.
        names: The name that the file of trips gives each agent, or None.
    """

    groups: Groups
    real_members: Integers = field(repr=False)
    names: tuple[str | None, ...] = field(repr=False)
    # An older pickle lacks this field, and then gets the default from the class.
    _numbers: Integers | None = field(default=None, repr=False)

    @property
    def real_groups(self) -> Integers:
        """Secret. Each agent's group, which is the agent's own number unless they are sorted."""
        if self._numbers is None:
            return _arrays.frozen(range(self.groups.agents), -1)
        return self._numbers

    def pick_paths_xy(self, plan: Plan) -> list[Integers]:
        """Secret. Each agent's own path in `plan`, with shape (its cost + 1, 2)."""
        if not isinstance(plan, Plan):
            raise _scalars.wrong_type("plan", plan, "a Plan")
        if not np.array_equal(plan.groups.members_xy, self.groups.members_xy):
            raise ValueError("the plan is for other groups; give one that was made for these")
        members = self.real_groups * self.groups.k + self.real_members
        return [plan._path_xy(int(member)) for member in members]


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution(Outcome, Dispatch):
    """The result of the whole flow: an `Outcome` and a `Dispatch`, with the refined plan.

    Attributes:
        refined: The plan that the agents follow. There is one exactly if there is a `plan`.
    """

    refined: Plan | None

    @property
    def real_paths_xy(self) -> list[Integers]:
        """Secret. The path that each agent follows. Without a plan this raises ValueError."""
        if self.refined is None:
            raise ValueError(f"there are no paths, since the status is {self.status!r}")
        return self.pick_paths_xy(self.refined)

    @property
    def rsoc(self) -> int | None:
        """Secret. The sum of the real members' costs in `refined`."""
        return self._rsoc(self.refined)

    @property
    def rsoc_before_refine(self) -> int | None:
        """Secret. The sum of the real members' costs in `plan`."""
        return self._rsoc(self.plan)

    def _rsoc(self, plan: Plan | None) -> int | None:
        if plan is None:
            return None
        return int(plan.costs[self.real_groups, self.real_members].sum(dtype=np.int64))

    def _repr_html_(self) -> str | None:
        if self.plan is None or self.refined is None:
            return None
        return self.plan._plan.html(self.refined._plan, NOTEBOOK_HEIGHT)
