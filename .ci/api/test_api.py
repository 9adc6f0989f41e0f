"""The guard finds each kind of break, made in a crate behind the one that it is asked about."""

import os
import subprocess
from pathlib import Path

import pytest
from api import Api, faults
from rustdoc import Crates

FRONT = """
pub use part::{Alias, Closed, Open, Options, Point, Solver, report};
pub mod limits { pub use part::limits::*; }
"""
PART = """
mod model {
    #[derive(Clone, Debug)] pub struct Point { pub x: u32, pub y: u32 }
    #[non_exhaustive] pub struct Options { pub seed: u64, hidden: u8 }
    impl Options { pub const fn with(self, at: Point, n: crate::Alias) -> Self { self } }
    pub enum Closed { One, Two { a: u8 } }
    #[non_exhaustive] pub enum Open { First(u8) }
}
pub use model::*;
pub mod limits { pub const MOST: usize = 1; }
pub type Alias = u16;
pub trait Solver { fn solve(&self); }
pub struct Secret;
pub fn report(text: impl AsRef<str>) -> Option<u8> { None }
"""


def document(folder: Path, part: str) -> Path:
    (folder / "part.rs").write_text(part)
    (folder / "front.rs").write_text(FRONT)
    rustdoc = "rustdoc -Z unstable-options --output-format json -o ."
    for line in [
        "rustc --crate-type lib --emit metadata part.rs",
        f"{rustdoc} part.rs",
        f"{rustdoc} front.rs --extern part=libpart.rmeta",
    ]:
        command = [*line.split(), "--edition=2024", "--cap-lints=allow"]
        subprocess.run(command, cwd=folder, env=os.environ | {"RUSTC_BOOTSTRAP": "1"}, check=True)
    return folder


@pytest.fixture(scope="module")
def released(tmp_path_factory: pytest.TempPathFactory) -> set[str]:
    return Api(Crates(document(tmp_path_factory.mktemp("released"), PART)), "front").lines


def edited(*edits: tuple[str, str]) -> str:
    text = PART
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    return text


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("pub const MOST", "const MOST", "limits::MOST: exported"),
        ("pub seed: u64", "pub seed: u32", "Options::seed: field u64"),
        ("pub seed", "#[doc(hidden)] pub seed", "Options::seed: field u64"),
        ("pub y: u32", "pub y: u32, z: u32", "Point: has exactly (x, y)"),
        ("One,", "One, Three,", "Closed: has exactly (One, Two)"),
        ("pub enum Closed", "#[non_exhaustive] pub enum Closed", "Closed: has exactly"),
        ("First(u8)", "First(u8, u8)", "Open::First: has exactly (0)"),
        ("Clone, Debug", "Debug", "Point: impl Clone"),
        ("hidden: u8", "hidden: std::rc::Rc<u8>", "Options: impl Send"),
        ("with(self, at", "with(self, more: u8, at", "Options::with: fn"),
        ("const fn", "fn", "Options::with: const fn"),
        ("Alias = u16", "Alias = u8", "Options::with: fn"),
        ("AsRef<str>", "AsRef<str> + Send", "report: fn"),
        ("fn solve(&self);", "fn solve(&self); fn name(&self);", "Solver: requires exactly"),
        ("hidden: u8", "pub new: Vec<crate::Secret>", "part::Secret, in a signature of Options"),
    ],
)
def test_a_break_is_found(
    released: set[str], tmp_path: Path, old: str, new: str, fault: str
) -> None:
    found = faults(document(tmp_path, edited((old, new))), "front", released)
    assert any(fault in line for line in found), found


def test_additions_moves_and_renames_break_nothing(released: set[str], tmp_path: Path) -> None:
    part = edited(
        ("hidden: u8", "pub threads: usize"),
        ("First(u8)", "First(u8), Second"),
        ("Clone, Debug", "Clone, Copy, Debug"),
        ("fn solve(&self);", "fn solve(&self); fn name(&self) {}"),
        ("n: crate::Alias) -> Self", "count: u16) -> Options"),
        ("Point", "Cell"),
        ("pub use model::*;", "pub use model::{Cell as Point, Closed, Open, Options};"),
        ("model", "moved"),
    )
    assert faults(document(tmp_path, part), "front", released) == []
