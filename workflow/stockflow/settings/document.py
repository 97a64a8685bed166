"""YAML read as a scientist means it, with the line of every key.

Keys stay as typed (`no`, `0.50`), `1e5` is a number, and a repeated key is an error.
"""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from stockflow.errors import InputError

Keys = tuple[str, ...]

INTEGER = re.compile(r"[-+]?(0|[1-9][0-9_]*)")
DECIMAL = re.compile(r"[-+]?((0|[1-9][0-9_]*)(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
DEEPEST = 40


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


def read_document(path: Path) -> Document:
    """Parse a YAML file."""
    file = path.as_posix()
    try:
        root = yaml.compose(path.read_bytes(), Loader=yaml.SafeLoader)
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
        line = node.start_mark.line + 1
        raise InputError(f"{file}, line {line}: an alias refers to itself. Remove it.")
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
        key, line = str(key_node.value), key_node.start_mark.line + 1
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
    if INTEGER.fullmatch(text):
        return int(text.replace("_", ""))
    if DECIMAL.fullmatch(text):
        return float(text.replace("_", ""))
    return WORDS.get(text.lower(), text)
