"""Privacy-preserving multi-agent path finding.

Each agent hides its real trip among k - 1 mocks. All members are planned together, so that no two
collide and members of different groups never see each other. `solve` is the whole flow;
`dispatch`, `plan` and `refine` are its steps; `check` and `audit` judge anyone's results.
`classes` splits a site's stations into classes, from which mocks follow without any draw.
`run` drives a whole day of orders between those classes.

A cell is (x, y): its column, and then its row from the top. Every array of cells that comes back
has a name ending in `_xy`, and every array of cells that goes in needs `order="xy"` or
`order="row_col"`.

>>> import numpy as np, veilpath
>>> hall = veilpath.Map.grid(free=np.ones((8, 12), dtype=bool))
>>> solution = veilpath.solve([[0, 0, 11, 7]], order="xy", map=hall, k=3, radius=1, first=True)
>>> solution.real_paths_xy[0][-1].tolist()
[11, 7]
"""

from ._classes import Classes, assess_classes, classes
from ._day import Day, run
from ._errors import InvalidPlanError, PrivacyWarning, UnsolvableError, VeilpathWarning
from ._map import Map
from ._native import VERSION as _VERSION
from ._public_results import Audit, Groups, Outcome, Plan, Verdict
from ._public_steps import audit, check, plan, refine
from ._secret_results import Dispatch, Solution
from ._secret_steps import dispatch, solve

__version__: str = _VERSION

__all__ = [
    "Audit",
    "Classes",
    "Day",
    "Dispatch",
    "Groups",
    "InvalidPlanError",
    "Map",
    "Outcome",
    "Plan",
    "PrivacyWarning",
    "Solution",
    "UnsolvableError",
    "VeilpathWarning",
    "Verdict",
    "assess_classes",
    "audit",
    "check",
    "classes",
    "dispatch",
    "plan",
    "refine",
    "run",
    "solve",
]
