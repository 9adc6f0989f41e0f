from pathlib import Path

import numpy as np
import pytest

import veilpath


@pytest.fixture
def root() -> Path:
    return Path(__file__).parents[2]


@pytest.fixture
def hall() -> veilpath.Map:
    """Wider than high, with a wall, so that swapped coordinates cannot go unnoticed."""
    free = np.ones((7, 16), dtype=bool)
    free[2:5, 8] = False
    return veilpath.Map.grid(free=free)


@pytest.fixture
def trips() -> np.ndarray:
    return np.array([[0, 1, 15, 5], [14, 0, 2, 6]])


@pytest.fixture
def solution(hall: veilpath.Map, trips: np.ndarray) -> veilpath.Solution:
    return veilpath.solve(
        trips, order="xy", map=hall, k=3, radius=1, first=True, time_limit=120, insecure_seed=1
    )
