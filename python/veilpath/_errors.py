"""The exceptions and the warning that Python has no name for."""

import inspect
import warnings
from collections.abc import Sequence


class UnsolvableError(ValueError):
    """The input shows, without any search, that no plan exists."""


class InvalidPlanError(ValueError):
    """A plan breaks a rule. `step` and `members` say where, as those of a `Verdict` do."""

    def __init__(self, message: str, step: int | None = None, members: Sequence[int] = ()) -> None:
        super().__init__(message)
        self.step = step
        self.members = tuple(members)


class VeilpathWarning(UserWarning):
    """How a file was read, or something that weakens privacy. It is not for publishing."""


def warn(message: str) -> None:
    """Warn at the line that called into this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, VeilpathWarning, stacklevel=level)
