"""The options of the search and of refinement."""

from __future__ import annotations

from typing import Literal

from . import _native, _scalars

Mocks = Literal["dispatcher", "independent", "pool"]
Solver = Literal["auto", "pibt", "lacam", "lns", "cbs"]
Zones = Literal["initial", "random", "directed"]
Policy = Literal["keep-k", "paper"]


def checked_seed(name: str, value: int) -> int:
    return _scalars.whole(name, value, 0, _scalars.LARGEST_SEED)


def searching(
    solver: Solver, time_limit: float, first: bool, seed: int, threads: int
) -> _native.Searching:
    return {
        "solver": _scalars.text("solver", solver),
        "time_limit": _scalars.positive("time_limit", time_limit),
        "first": _scalars.flag("first", first),
        "seed": checked_seed("seed", seed),
        "threads": _scalars.whole("threads", threads, 0),
    }


def refining(
    zones: Zones, policy: Policy, effort: int, seed: int, threads: int
) -> _native.Refining:
    return {
        "zones": _scalars.text("zones", zones),
        "policy": _scalars.text("policy", policy),
        "effort": _scalars.whole("effort", effort, 1),
        "seed": checked_seed("seed", seed),
        "threads": _scalars.whole("threads", threads, 0),
    }
