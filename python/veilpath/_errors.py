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
    """What the holder of the input should know. It is not for publishing.

    `kind` says what it is about, such as "reading" or "insecure_seed".
    """

    kind: str = ""


class PrivacyWarning(VeilpathWarning):
    """Privacy may be weaker than k suggests."""


def warn(message: str, kind: str, is_privacy: bool) -> None:
    """Warn at the line that called into this package."""
    warning = PrivacyWarning(message) if is_privacy else VeilpathWarning(message)
    warning.kind = kind
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)
