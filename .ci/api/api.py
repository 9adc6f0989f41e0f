"""Lists what a crate promises its users, and compares that with a release.

    api.py FOLDER CRATE             prints the listing
    api.py FOLDER CRATE LISTING     fails if a line of LISTING is gone, or a type cannot be named

FOLDER holds rustdoc's JSON for CRATE and for the crates whose items it re-exports. Each promise is
one line, so an addition only adds lines. A type that users may build or match without `..` has
a line with all its parts, which is gone as soon as the type grows.
"""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

from rustdoc import Crates, Item, Json, Key, variant
from signatures import Speller, listed

STANDARD_LIBRARY = {"std", "core", "alloc"}
# The compiler implements these, and no program on stable Rust can name them.
UNSTABLE_TRAITS = {"Freeze", "StructuralPartialEq", "TrivialClone", "UnsafeUnpin"}


class Api:
    """Everything that can be reached from a crate: `lines`, and the `unnameable` types in them."""

    def __init__(self, crates: Crates, root: str, released: Collection[str] = ()) -> None:
        self.crates = crates
        self.ours = {path[0] for _, path in crates.items}
        self.paths: dict[Key, list[str]] = defaultdict(list)
        self.lines: set[str] = set()
        for path, key in crates.exports(("module", (root,))):
            self.paths[key].append(path)
            self.lines.add(f"{path}: exported")
        self.released_names = {line.partition(": ")[0] for line in released}
        self.unnameable: dict[Key, str] = {}
        # Users can call the methods of a type that they cannot name, so those are listed too.
        self.reached = list(self.paths)
        for key in self.reached:
            if key in crates.items:
                self.describing = self.name(key)
                self.lines.update(self.describe(crates.items[key], self.describing))

    def name(self, key: Key) -> str:
        """What an item is called in the listing. One with several names keeps its released one."""
        crate, module, last = key[1][0], "".join(key[1][1:2]), key[1][-1]
        if key in self.paths:
            return min(self.paths[key], key=lambda p: (p not in self.released_names, len(p), p))
        if crate in STANDARD_LIBRARY and module in ("fmt", "io"):
            return f"{module}::{last}"
        return last

    def can_name(self, key: Key) -> bool:
        """Whether users can name it. For another project's trait they add that dependency."""
        kind, (crate, *_) = key
        is_foreign_trait = kind == "trait" and crate not in self.ours
        return key in self.paths or crate in STANDARD_LIBRARY or is_foreign_trait

    def mention(self, key: Key) -> str:
        if not self.can_name(key) and key not in self.unnameable:
            self.unnameable[key] = self.describing
            self.reached.append(key)
        return self.name(key)

    def describe(self, item: Item, name: str, owner: str = "Self") -> Iterator[str]:
        """The lines of `item`, which is a part of the type `owner` if that is given."""
        spell, inner = Speller(self.crates, item, self.mention, {"Self": owner}), item.inner
        match item.kind:
            case "function":
                words = [word for word in ("async", "unsafe") if inner["header"][f"is_{word}"]]
                signature = spell.generics(inner["generics"]) + spell.call(inner["sig"])
                yield f"{name}: {' '.join([*words, 'fn'])}{signature}"
                if inner["header"]["is_const"]:
                    yield f"{name}: const fn"
            case "struct_field":
                yield f"{name}: field {spell.type(inner)}"
            case "constant" | "assoc_const" | "static" | "type_alias" | "assoc_type":
                yield f"{name}: {item.kind} {spell.type(inner['type']) if inner['type'] else '_'}"
            case "variant":
                yield f"{name}: {variant(inner['kind'])[0]} variant"
                yield from self.fields(item, name, owner)
            case "struct":
                yield f"{name}: struct{spell.generics(inner['generics'])}"
                yield from self.fields(item, name, name)
                yield from self.implementations(item, name)
            case "enum":
                yield f"{name}: enum{spell.generics(inner['generics'])}"
                variants = item.children(inner["variants"])
                is_open = inner["has_stripped_variants"]
                yield from self.parts(item, name, name, variants, is_open)
                yield from self.implementations(item, name)
            case "trait":
                parts, bounds = item.children(inner["items"]), spell.bounds(inner["bounds"])
                required = sorted(part.name for part in parts if not has_default(part))
                yield f"{name}: trait{spell.generics(inner['generics'])}{bounds and ' ' + bounds}"
                yield f"{name}: requires exactly {listed(required, '()')}"
                if inner["is_dyn_compatible"]:
                    yield f"{name}: dyn compatible"
                for part in parts:
                    yield from self.describe(part, f"{name}::{part.name}")
            case _:
                yield f"{name}: {item.kind}"

    def fields(self, item: Item, name: str, owner: str) -> Iterator[str]:
        kind, shape = variant(item.inner["kind"])
        ids = shape if kind == "tuple" else shape["fields"] if shape else []
        is_open = None in ids or (isinstance(shape, dict) and shape["has_stripped_fields"])
        fields = sorted(item.children(ids), key=lambda field: field.name)
        yield from self.parts(item, name, owner, fields, is_open)

    def parts(
        self, item: Item, name: str, owner: str, parts: list[Item], is_open: bool
    ) -> Iterator[str]:
        if not is_open and "non_exhaustive" not in item.json["attrs"]:
            yield f"{name}: has exactly {listed((part.name for part in parts), '()')}"
        for part in parts:
            yield from self.describe(part, f"{name}::{part.name}", owner)

    def implementations(self, item: Item, name: str) -> Iterator[str]:
        for block in item.children(item.inner["impls"]):
            inner, parts = block.inner, block.children(block.inner["items"])
            if inner["blanket_impl"] or inner["is_negative"]:
                continue
            prefix = name
            if inner["trait"]:
                if (header := self.usable_header(block)) is None:
                    continue
                prefix = f"{name}: {header}"
                yield prefix
                # The trait fixes the methods, and leaves the associated types to this block.
                parts = [part for part in parts if part.kind == "assoc_type"]
            elif inner["generics"]["params"]:
                generics = Speller(self.crates, block, self.mention).generics(inner["generics"])
                prefix = f"{name}{generics}"
            for part in parts:
                yield from self.describe(part, f"{prefix}::{part.name}", name)

    def usable_header(self, block: Item) -> str | None:
        """The header of a trait's implementation, unless it serves only the crates themselves."""
        met: list[Key] = []

        def meet(key: Key) -> str:
            met.append(key)
            return self.name(key)

        spell = Speller(self.crates, block, meet)
        subject = replace(spell, name_of=self.name).type(block.inner["for"])
        trait = spell.path(block.inner["trait"])
        if trait in UNSTABLE_TRAITS or not all(map(self.can_name, met)):
            return None
        return f"impl{spell.generics(block.inner['generics'])} {trait} for {subject}"


def has_default(part: Item) -> bool:
    inner: Json = part.inner
    return bool(inner[{"function": "has_body", "assoc_const": "value"}.get(part.kind, "type")])


def faults(folder: Path, root: str, released: Collection[str]) -> list[str]:
    api = Api(Crates(folder), root, released)
    found = []
    for line in sorted(set(released) - api.lines):
        start = " ".join(line.replace("(", " ").split()[:2])
        instead = sorted(new for new in api.lines.difference(released) if new.startswith(start))
        found.append("\n   today: ".join([f"released: {line}", *(instead or ["nothing like it"])]))
    for (_, path), user in api.unnameable.items():
        found.append(f"{'::'.join(path)}, in a signature of {user}, cannot be named from {root}")
    return found


def main(arguments: list[str]) -> str | None:
    match arguments:
        case [folder, root]:
            print("\n".join(sorted(Api(Crates(Path(folder)), root).lines)))
            return None
        case [folder, root, listing]:
            released = set(Path(listing).read_text(encoding="utf-8").splitlines())
            if found := faults(Path(folder), root, released):
                return "\n".join(found)
            print(f"All {len(released)} released lines of {root} hold.")
            return None
    return __doc__


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
