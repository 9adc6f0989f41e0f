"""Arrays on their way to and from the native module.

No message quotes a coordinate, since the array may hold real trips.
"""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ._scalars import LARGEST_COUNT, wrong_type

Order = Literal["xy", "row_col"]
Integers = NDArray[np.int32]


def as_array(name: str, value: object, wanted: str) -> NDArray[Any]:
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries; give {wanted}")
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths; give {wanted}") from None
    if array.ndim == 0:
        raise wrong_type(name, value, wanted)
    return array


def wrong_shape(name: str, array: NDArray[Any], wanted: str) -> ValueError:
    return ValueError(f"{name} has shape {array.shape}; give {wanted}")


def integers(name: str, array: NDArray[Any]) -> Integers:
    """Refuse even whole floats, which may be metres."""
    if array.size and array.dtype.kind not in "iu":
        raise TypeError(
            f"{name} has dtype {array.dtype}; give integers, which count cells and never metres"
        )
    if array.size and (int(array.min()) < 0 or int(array.max()) > LARGEST_COUNT):
        index = np.argwhere((array < 0) | (array.astype(np.float64) > LARGEST_COUNT))[0]
        fault = "negative" if array[tuple(index)] < 0 else "too large"
        raise ValueError(f"{name}{index.tolist()} is {fault}; give 0 to {LARGEST_COUNT}")
    return array.astype(np.int32)


def pack(name: str, array: NDArray[Any], order: Order | None) -> bytes:
    """Consecutive pairs of the last axis as cells, x before y."""
    pairs = integers(name, array).reshape(-1, 2)
    if order is None:
        raise TypeError(
            f'{name} is an array, so say what its cells are: order="xy" for (column, row), or '
            'order="row_col" for (row, column)'
        )
    if order not in ("xy", "row_col"):
        raise ValueError(f'order is {order!r}; give "xy" or "row_col"')
    return (pairs if order == "xy" else pairs[:, ::-1]).tobytes()


def unpack(cells: bytes, *shape: int) -> Integers:
    """A read-only array of the given shape."""
    return np.frombuffer(cells, dtype=np.int32).reshape(shape)


def frozen(values: Sequence[int], *shape: int) -> Integers:
    return unpack(np.array(values, dtype=np.int32).tobytes(), *shape)


def pack_paths(paths: object, order: Order | None) -> tuple[list[bytes], int | None]:
    """Each member's path, and k if the shape tells it."""
    wanted = (
        "a file, an array of shape (agents, k, steps, 2) or (members, steps, 2), or a list with "
        "an array of shape (steps, 2) for each member"
    )
    k = None
    members: Sequence[object]
    if isinstance(paths, list | tuple) and not _is_nested(paths, 4):
        members = paths
    else:
        array = as_array("plan", paths, wanted)
        if array.ndim not in (3, 4) or array.shape[-1] != 2 or array.size == 0:
            raise wrong_shape("plan", array, wanted)
        k = array.shape[1] if array.ndim == 4 else None
        members = list(array.reshape(-1, *array.shape[-2:]))
    return [_pack_path(f"plan[{index}]", path, order) for index, path in enumerate(members)], k


def _is_nested(value: object, depth: int) -> bool:
    """Whether the first number lies at least `depth` levels down."""
    if isinstance(value, list | tuple) and value and depth > 0:
        return _is_nested(value[0], depth - 1)
    return (value.ndim if isinstance(value, np.ndarray) else 0) >= depth


def _pack_path(name: str, path: object, order: Order | None) -> bytes:
    wanted = "an array of shape (steps, 2)"
    array = as_array(name, path, wanted)
    if array.shape != (0,) and array.shape[1:] != (2,):
        raise wrong_shape(name, array, wanted)
    return pack(name, array, order)
