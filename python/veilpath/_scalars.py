"""Checks of single arguments, with messages that name them."""

import numbers
import os

import numpy as np

FilePath = str | os.PathLike[str]

LARGEST_COUNT = 2**31 - 1
LARGEST_SEED = 2**64 - 1


def wrong_type(name: str, value: object, wanted: str) -> TypeError:
    return TypeError(f"{name} is of type {type(value).__name__}; give {wanted}")


def whole(name: str, value: object, least: int, most: int = LARGEST_COUNT) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise wrong_type(name, value, "a whole number")
    if not least <= int(value) <= most:
        raise ValueError(f"{name} is {value}; give a whole number from {least} to {most}")
    return int(value)


def real(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise wrong_type(name, value, "a number")
    return float(value)


def positive(name: str, value: object) -> float:
    number = real(name, value)
    if not number > 0:
        raise ValueError(f"{name} is {value}; give a number above 0")
    return number


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise wrong_type(name, value, "True or False")
    return bool(value)


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise wrong_type(name, value, "a string")
    return value


def path(name: str, value: object) -> str:
    if not isinstance(value, str | os.PathLike):
        raise wrong_type(name, value, "a path")
    if not os.fspath(value):
        raise ValueError(f"{name} is empty; give a path")
    return os.fsdecode(value)
