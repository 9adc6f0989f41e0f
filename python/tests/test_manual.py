"""The examples in the manual and in the package's docstring run."""

import doctest
import re
import shutil
from pathlib import Path

import pytest

import veilpath


def test_the_manual(root: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    manual = (root / "docs/python.md").read_text(encoding="utf-8")
    shutil.copytree(root / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})
    assert [name for name in veilpath.__all__ if f"`{name}" not in manual] == []


def test_the_docstring() -> None:
    failed, attempted = doctest.testmod(veilpath)
    assert attempted > 0
    assert failed == 0
