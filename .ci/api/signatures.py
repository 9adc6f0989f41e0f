"""Types and signatures as text that changes only if their meaning does."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from rustdoc import Crates, Item, Json, Key, variant


def listed(parts: Iterable[str], brackets: str = "<>") -> str:
    text = ", ".join(parts)
    return f"{brackets[0]}{text}{brackets[1]}" if text or brackets == "()" else ""


@dataclass(frozen=True)
class Speller:
    """Spells the types within one item. Aliases are expanded and parameters' names left out."""

    crates: Crates
    item: Item
    # Gives the name of each type and trait that is met.
    name_of: Callable[[Key], str]
    # What `Self` and the parameters of an alias stand for.
    bound_to: dict[str, str] = field(default_factory=dict)

    def type(self, type: Json) -> str:
        match variant(type):
            case "resolved_path", path:
                return self.path(path)
            case (("primitive" | "generic"), str(name)):
                return self.bound_to.get(name, name)
            case "tuple", types:
                return listed(map(self.type, types), "()")
            case "slice", element:
                return f"[{self.type(element)}]"
            case "array", array:
                return f"[{self.type(array['type'])}; {array['len']}]"
            case "borrowed_ref", target:
                lifetime = f"{target['lifetime']} " if target["lifetime"] else ""
                return f"&{lifetime}{'mut ' * target['is_mutable']}{self.type(target['type'])}"
            case "raw_pointer", target:
                return f"*{'mut' if target['is_mutable'] else 'const'} {self.type(target['type'])}"
            case "function_pointer", pointer:
                return f"fn{self.call(pointer['sig'])}"
            case "impl_trait", bounds:
                return f"impl {self.bounds(bounds)}"
            case "dyn_trait", dynamic:
                traits = sorted(self.path(each["trait"]) for each in dynamic["traits"])
                return "dyn " + " + ".join(filter(None, [*traits, dynamic["lifetime"]]))
            case "qualified_path", path:
                return f"{self.type(path['self_type'])}::{path['name']}"
        raise ValueError(f"this kind of type is unknown; teach it to {__file__}: {type}")

    def path(self, path: Json) -> str:
        key = self.item.key_of(path["id"]) or ("struct", ("private", path["path"].split("::")[-1]))
        kind, arguments = variant(path["args"] or "none")
        if kind == "parenthesized":
            inputs = listed(map(self.type, arguments["inputs"]), "()")
            return self.name_of(key) + inputs + self.output(arguments["output"])
        given = [self.argument(each) for each in arguments["args"]] if arguments else []
        if key[0] == "type_alias" and key in self.crates.items:
            return self.expand(self.crates.items[key], given)
        given += map(self.constraint, arguments["constraints"] if arguments else [])
        return self.name_of(key) + listed(text for text in given if text != "'_")

    def expand(self, alias: Item, arguments: list[str]) -> str:
        inside = replace(self, item=alias, bound_to={})
        types = iter(text for text in arguments if not text.startswith("'"))
        for parameter in alias.inner["generics"]["params"]:
            if (details := parameter["kind"].get("type")) is not None:
                given = next(types, None) or inside.type(details["default"])
                inside.bound_to[parameter["name"]] = given
        return inside.type(alias.inner["type"])

    def argument(self, argument: Json) -> str:
        kind, value = variant(argument)
        return self.type(value) if kind == "type" else value["expr"] if kind == "const" else value

    def constraint(self, constraint: Json) -> str:
        kind, value = variant(constraint["binding"])
        text = f" = {self.argument(value)}" if kind == "equality" else f": {self.bounds(value)}"
        return f"{constraint['name']}{text}"

    def bounds(self, bounds: Json) -> str:
        texts = []
        for kind, bound in map(variant, bounds):
            if kind == "trait_bound":
                texts.append("?" * (bound["modifier"] == "maybe") + self.path(bound["trait"]))
            elif kind == "outlives":
                texts.append(bound)
        return " + ".join(sorted(texts))

    def generics(self, generics: Json) -> str:
        """The parameters, with the bounds of any `where` clause after them."""
        texts = []
        for parameter in generics["params"]:
            details = parameter["kind"].get("type", {})
            if not details.get("is_synthetic"):
                bounds = self.bounds(details.get("bounds", []))
                texts.append(parameter["name"] + (bounds and f": {bounds}"))
        for kind, predicate in map(variant, generics["where_predicates"]):
            if kind == "bound_predicate":
                texts.append(f"{self.type(predicate['type'])}: {self.bounds(predicate['bounds'])}")
        return listed(texts)

    def call(self, signature: Json) -> str:
        inputs = ("self: " * (name == "self") + self.type(t) for name, t in signature["inputs"])
        return listed(inputs, "()") + self.output(signature["output"])

    def output(self, type: Json) -> str:
        return f" -> {self.type(type)}" if type else ""
