"""YAML read as a scientist means it, with the line of every key.

Keys stay as typed (`no`, `0.50`), `1e5` is a number, and a repeated key is an error.
A number that stands where text is wanted, as the name `0.50` may, stays as typed too.
"""

import re
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import yaml

from stockflow.errors import InputError

Keys = tuple[str, ...]

INTEGER = re.compile(r"[-+]?(0|[1-9][0-9_]{0,99})")
DECIMAL = re.compile(r"[-+]?((0|[1-9][0-9_]*)(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
DEEPEST = 40
# In bytes of the file, and again in characters once its aliases are written out.
LARGEST = 2_000_000


@dataclass(frozen=True)
class Document:
    """A settings file's content, and where each key stands in it."""

    file: str
    content: Any
    lines: dict[Keys, int]

    def place(self, keys: Keys) -> str:
        """The file, the line of the nearest key that was typed, and the setting's name."""
        typed = (keys[:length] for length in range(len(keys), 0, -1))
        line = next((self.lines[part] for part in typed if part in self.lines), None)
        parts = [self.file, line and f"line {line}", ".".join(keys)]
        return ", ".join(part for part in parts if part)


class _AsTyped:
    """A number that gives the text that it was typed as."""

    typed: str

    def __str__(self) -> str:
        return self.typed


class _TypedInteger(_AsTyped, int):
    pass


class _TypedDecimal(_AsTyped, float):
    pass


class _LimitedLoader(yaml.SafeLoader):
    """Measures each node as it is parsed, since nine lines of aliases can stand for a gigabyte."""

    def __init__(self, text: bytes, file: str) -> None:
        super().__init__(text)
        self.file, self.depth = file, 0
        self.sizes: dict[int, int] = {}

    def compose_node(self, parent: yaml.Node | None, index: int) -> yaml.Node | None:
        """The next node, unless it is too deep, too large or part of itself."""
        event = self.peek_event()  # type: ignore[no-untyped-call]
        place = f"{self.file}, line {event.start_mark.line + 1}"
        self.depth += 1
        if self.depth > DEEPEST:
            raise _too_deep(place)
        node = super().compose_node(parent, index)
        self.depth -= 1
        assert node is not None, "the parser has just given its first event"
        if isinstance(event, yaml.AliasEvent):
            if id(node) not in self.sizes:
                raise InputError(f"{place}: an alias refers to itself. Remove it.")
            return node
        parts = chain(*node.value) if isinstance(node, yaml.MappingNode) else node.value
        size = len(parts) if isinstance(parts, str) else sum(self.sizes[id(one)] for one in parts)
        self.sizes[id(node)] = size + 2
        if size > LARGEST:
            raise InputError(
                f"{place}: with its aliases written out, this is over the limit of {LARGEST:,} "
                "characters.\nUse fewer aliases within aliases."
            )
        return node


def _too_deep(place: str) -> InputError:
    return InputError(
        f"{place}: settings are nested over {DEEPEST} deep, which is the limit.\n"
        "Check the brackets, the indentation and the aliases."
    )


def read_document(path: Path) -> Document:
    """Parse a YAML file."""
    file = path.as_posix()
    try:
        if path.stat().st_size > LARGEST:
            raise InputError(
                f"{file}: it is over the limit of {LARGEST:,} bytes for settings.\n"
                "Check that it is the right file. Data go in tables of their own."
            )
        root = _LimitedLoader(path.read_bytes(), file).get_single_node()
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}. Correct the path.") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(
            f"{file}, line {line}: this is not valid YAML ({error.problem}).\n"
            "Check the indentation, brackets and quotes on this line and the one before. "
            "Use plain spaces, and no tabs or no-break spaces."
        ) from None
    except yaml.YAMLError:
        raise InputError(f"{file}: this is not UTF-8 text. Save it as UTF-8.") from None
    if not isinstance(root, yaml.MappingNode):
        raise InputError(f"{file}: there are no settings. Write lines of the form `key: value`.")
    lines: dict[Keys, int] = {}
    return Document(file, _value(root, (), lines, file), lines)


def _value(node: yaml.Node, keys: Keys, lines: dict[Keys, int], file: str, depth: int = 0) -> Any:
    if depth > DEEPEST:
        raise _too_deep(f"{file}, line {node.start_mark.line + 1}")
    if isinstance(node, yaml.ScalarNode):
        return node.value if node.style else _plain_scalar(node.value)
    if isinstance(node, yaml.SequenceNode):
        return [
            _value(item, (*keys, str(i)), lines, file, depth + 1)
            for i, item in enumerate(node.value)
        ]
    merged: dict[str, Any] = {}
    own: dict[str, Any] = {}
    for key_node, value_node in node.value:
        key, line = key_node.value, key_node.start_mark.line + 1
        if not isinstance(key, str):
            raise InputError(f"{file}, line {line}: this name is in brackets.\nPut it in quotes.")
        sources = value_node.value if isinstance(value_node, yaml.SequenceNode) else [value_node]
        if key == "<<" and all(isinstance(source, yaml.MappingNode) for source in sources):
            # In a list of merges the first has the last word. A key typed here outranks them all.
            for source in reversed(sources):
                inherited: dict[Keys, int] = {}
                merged |= _value(source, keys, inherited, file, depth + 1)
                lines |= {at: n for at, n in inherited.items() if at[len(keys)] not in own}
            continue
        if key in own:
            raise InputError(
                f'{file}, line {line}: "{key}" is already set on line {lines[(*keys, key)]}.\n'
                "Remove or rename one of the two."
            )
        lines[(*keys, key)] = line
        own[key] = _value(value_node, (*keys, key), lines, file, depth + 1)
    return merged | own


def _plain_scalar(text: str) -> Any:
    for pattern, plain, as_typed in (
        (INTEGER, int, _TypedInteger),
        (DECIMAL, float, _TypedDecimal),
    ):
        if pattern.fullmatch(text):
            number = plain(text.replace("_", ""))
            if str(number) != text:
                number = as_typed(number)
                vars(number).update(typed=text)
            return number
    return WORDS.get(text.lower(), text)
