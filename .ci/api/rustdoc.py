"""The JSON that rustdoc writes for several crates, read as one graph of items.

The format is that of the crate rustdoc-types, version 57.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Json = Any
# The kind of an item and the path at which it is defined, which every crate spells alike.
Key = tuple[str, tuple[str, ...]]


def variant(value: Json) -> tuple[str, Json]:
    """The name and content of a Rust enum's value, as serde writes it."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


@dataclass(frozen=True)
class Item:
    """An item, with the crate in which its identifiers have a meaning."""

    crate: Json
    json: Json

    @property
    def name(self) -> str:
        return str(self.json["name"])

    @property
    def kind(self) -> str:
        return variant(self.json["inner"])[0]

    @property
    def inner(self) -> Json:
        return variant(self.json["inner"])[1]

    def children(self, ids: Iterable[int | None]) -> list[Item]:
        """These items of the same crate, less those that are private or hidden."""
        index = self.crate["index"]
        return [Item(self.crate, index[str(id)]) for id in ids if str(id) in index]

    def key_of(self, id: int) -> Key | None:
        entry = self.crate["paths"].get(str(id))
        return (entry["kind"], tuple(entry["path"])) if entry else None


class Crates:
    """The crates that have a JSON file in a folder."""

    def __init__(self, folder: Path) -> None:
        self.items: dict[Key, Item] = {}
        for file in sorted(folder.glob("*.json")):
            crate = json.loads(file.read_bytes())
            for id, entry in crate["paths"].items():
                if entry["crate_id"] == 0 and id in crate["index"]:
                    key = (entry["kind"], tuple(entry["path"]))
                    self.items[key] = Item(crate, crate["index"][id])

    def exports(self, module: Key, within: tuple[Key, ...] = ()) -> Iterator[tuple[str, Key]]:
        """Every path that can be written after `module::`, with the item that it names."""
        if module in within:
            return
        within = (*within, module)
        parent = self.items[module]
        for item in parent.children(parent.inner["items" if module[0] == "module" else "variants"]):
            is_use = item.kind == "use"
            key = parent.key_of(item.inner["id"] if is_use else item.json["id"])
            if key is None:
                continue
            if is_use and item.inner["is_glob"]:
                yield from self.exports(key, within)
                continue
            name = item.inner["name"] if is_use else item.name
            yield name, key
            if key[0] == "module" and key in self.items:
                yield from ((f"{name}::{path}", inner) for path, inner in self.exports(key, within))
