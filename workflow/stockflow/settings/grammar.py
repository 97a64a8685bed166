"""The one grammar of expressions, in settings of their own and inside formulas.

Text is parsed and never run: `tables/expressions.py` computes the checked tree node by node.
"""

import ast
import math
import operator
import re
from collections.abc import Callable
from typing import Any

from stockflow.errors import listed

MOST_CHARACTERS = 100_000
MOST_BRACKETS = 30
MOST_DEPTH = 100
MOST_BASIS_COLUMNS = 100

FUNCTIONS = (
    *("log", "log2", "log10", "exp", "exp2", "sqrt", "abs", "sin", "cos", "floor", "ceil"),
    *("round", "pow"),
)
# Those that take a number after their column.
WITH_A_NUMBER = {"round": ("ndigits",), "pow": ("exp",)}
# The functions that only a formula's terms may use, each with the options that follow its column.
# These give one number a record, and so may stand anywhere in a term.
RESCALINGS = {
    "I": (),
    "center": (),
    "scale": ("center", "scale", "ddof"),
    "standardize": ("center", "rescale", "ddof"),
}
# These give several columns, and so are a whole term or a whole side of an interaction.
FACTORS = {"factor": (), "C": ("contrasts", "levels")}
BOUNDS = ("lower_bound", "upper_bound")
BASES = {
    "poly": ("degree", "raw"),
    "ns": ("df", "knots"),
    "bs": ("df", "knots", "degree", "include_intercept", *BOUNDS, "extrapolation"),
    **dict.fromkeys(("cr", "cs", "cc"), ("df", "knots", *BOUNDS, "constraints")),
}
TERM_FUNCTIONS: dict[str, tuple[str, ...]] = {**RESCALINGS, **FACTORS, **BASES}
# The contrasts of C(...), each with its options.
CONTRASTS: dict[str, tuple[str, ...]] = {
    "Treatment": ("reference",),
    "Sum": (),
    "Helmert": ("reverse", "scale"),
    "Diff": ("backward",),
    "Poly": (),
}

ARITHMETIC: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
}

# A quote that is never closed takes the rest of the text, so that no text is searched twice.
TOKEN = re.compile(
    r"""(?P<label>"(?:[^"\\]|\\.)*"?|'(?:[^'\\]|\\.)*'?)"""
    r"|(?P<number>(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
    r"|(?P<name>(?:as|np|contr)\.\w+|\w+|`[^`]+`)"
    r"|(?P<comment>#[^\n]*)"
    r"|\*\*|//|%in%|[<>=!]=|\S"
)
WORDS = ("and", "or", "not", "in", "True", "False")
# How R and NumPy spell the same things.
SPELLINGS = {
    **{"^": "**", "%in%": "in", "TRUE": "True", "FALSE": "False", "as.factor": "factor"},
    **{f"contr.{name.lower()}": name for name in CONTRASTS},
    **{f"np.{name}": name for name in FUNCTIONS},
}
RESERVED = {*WORDS, *SPELLINGS}


def quoted(text: str) -> str:
    """For a message, cut short if it is long."""
    return f'"{text}"' if len(text) <= 200 else f'"{text[:60]}..."'


def tokens_of(text: str) -> list[re.Match[str]]:
    """The words and signs of a text that is within the limits of length and brackets."""
    if len(text) > MOST_CHARACTERS:
        raise ValueError(
            f"{quoted(text)} passes the limit of {MOST_CHARACTERS:,} characters. "
            "Shorten it, or join a table that holds its values."
        )
    tokens, depth = list(TOKEN.finditer(text)), 0
    for token in tokens:
        depth += bracket_step(token)
        if depth > MOST_BRACKETS:
            raise ValueError(
                f"{quoted(text)} passes the limit of {MOST_BRACKETS} brackets inside one another. "
                "Derive its parts as columns."
            )
    return tokens


def bracket_step(token: re.Match[str]) -> int:
    """1 where a bracket opens, -1 where one closes, and otherwise 0."""
    return (token[0] in ("(", "[", "{")) - (token[0] in (")", "]", "}"))


def parse_expression(text: str, *, is_term: bool = False) -> ast.Expression:
    """Arithmetic, comparisons and a few functions of columns. `^` is a power, as in R.

    A formula's term may also use `TERM_FUNCTIONS`.
    """
    tree = _tree(text)
    _Checker(text, is_term).check(tree.body, 0)
    return tree


def column_name(node: ast.Name) -> str:
    """A name that is not one word stands between backticks, which the tree keeps."""
    return node.id.strip("`")


def names_in(tree: ast.AST) -> list[str]:
    """The names in an expression, but for those of functions."""
    nodes = list(ast.walk(tree))
    called = {node.func for node in nodes if isinstance(node, ast.Call)}
    names = (column_name(n) for n in nodes if isinstance(n, ast.Name) and n not in called)
    return list(dict.fromkeys(names))


def function_name(node: ast.AST) -> str | None:
    """That of a call, or None for any other node."""
    return node.func.id if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) else None


def options_of(call: ast.Call) -> dict[str, Any]:
    """The values that follow a function's column, by name. Contrasts are a name and its options."""
    name = str(function_name(call))
    known = (TERM_FUNCTIONS | WITH_A_NUMBER).get(name, ())
    options = _named_values(call.args[1:], call.keywords, known) if call.args else None
    if options is None:
        rest = f", and then plain values for {listed(known)}" if known else " and nothing else"
        contrasts = f" The contrasts are {listed(CONTRASTS)}." if "contrasts" in known else ""
        raise ValueError(f"{name}(...) takes one column or expression{rest}.{contrasts}")
    for key, value in options.items():
        if name in WITH_A_NUMBER and not (isinstance(value, int | float) and abs(value) <= 100):
            raise ValueError(f"The {key} of {name}(...) must be a number from -100 to 100.")
        count = len(value) if isinstance(value, list) else value
        is_count = key in ("df", "degree") or (isinstance(value, list) and key != "levels")
        if is_count and count not in range(MOST_BASIS_COLUMNS + 1):
            raise ValueError(
                f"The {key} of {name}(...) must count up to the limit of {MOST_BASIS_COLUMNS}, "
                "in whole numbers."
            )
    return options


def _named_values(
    values: list[ast.expr], keywords: list[ast.keyword], known: tuple[str, ...]
) -> dict[str, Any] | None:
    """None unless each is plain, known and given once."""
    given = [*zip(known, values, strict=False), *((str(k.arg), k.value) for k in keywords)]
    try:
        named = {key: _READERS.get(key, _plain_value)(value) for key, value in given}
    except ValueError:
        return None
    return named if len(named) == len(values) + len(keywords) and set(named) <= set(known) else None


def _contrasts(node: ast.expr) -> tuple[str, dict[str, Any]]:
    if isinstance(node, ast.Call) and (name := function_name(node)) in CONTRASTS:
        options = _named_values(node.args, node.keywords, CONTRASTS[name])
        if options is not None and not any(isinstance(one, list) for one in options.values()):
            return name, options
    raise ValueError


def _levels(node: ast.expr) -> list[Any]:
    if not isinstance(node, ast.List | ast.Tuple):
        raise ValueError
    return [_plain_value(item) for item in node.elts]


_READERS: dict[str, Callable[[ast.expr], Any]] = {"contrasts": _contrasts, "levels": _levels}


def _plain_value(node: ast.expr, in_list: bool = False) -> Any:
    match node:
        case ast.List(elts=items) | ast.Tuple(elts=items) if not in_list:
            return [_plain_value(item, in_list=True) for item in items]
        case ast.Constant(value=str() as word) if not in_list:
            return word
        case ast.Constant(value=int() | float() as number) if number < 1e308:
            return number
        case ast.UnaryOp(op=ast.USub(), operand=ast.Constant() as number):
            return -_plain_value(number, in_list=True)
    raise ValueError


def _tree(text: str) -> ast.Expression:
    """Python's parser sees stand-ins for the names, so none of its own words has a meaning."""
    tokens = [token for token in tokens_of(text) if token.lastgroup != "comment"]
    words, names = [], {}
    for place, token in enumerate(tokens):
        word = SPELLINGS.get(token[0], token[0])
        if word == "c" and [after[0] for after in tokens[place + 1 : place + 2]] == ["("]:
            continue  # R's c(1, 2) is the list (1, 2).
        if token.lastgroup == "name" and word not in WORDS:
            is_one_word = re.fullmatch(r"`[^\W\d]\w*`", word) and word.strip("`") not in RESERVED
            names[f"_{place}"], word = word.strip("`") if is_one_word else word, f"_{place}"
        words.append(word)
    try:
        tree = ast.parse(" ".join(words), mode="eval")
    except (SyntaxError, ValueError):
        raise ValueError(
            f'{quoted(text)} is not an expression. Write it like: depth >= 100 and gear == "line".'
        ) from None
    except (RecursionError, MemoryError):
        raise _too_deep(text) from None
    for node in ast.walk(tree):
        if isinstance(node, ast.Name):
            node.id = names.get(node.id, node.id)
        elif isinstance(node, ast.keyword) and node.arg:
            node.arg = names.get(node.arg, node.arg)
    for node in ast.walk(tree):
        match node:
            # Contrasts are written as a call, so that Sum is not taken for a column.
            case ast.Call(func=ast.Name(id="C"), args=[_, ast.Name() as contrasts]):
                node.args[1] = ast.Call(contrasts, [], [])
            case ast.keyword(arg="contrasts", value=ast.Name() as contrasts):
                node.value = ast.Call(contrasts, [], [])
    return tree


def _too_deep(text: str) -> ValueError:
    return ValueError(
        f"{quoted(text)} passes the limit of {MOST_DEPTH} operations on one value. "
        "Derive its parts as columns."
    )


class _Checker:
    """Refuses every node that the grammar does not name."""

    def __init__(self, text: str, is_term: bool) -> None:
        self.text, self.is_term = text, is_term

    def check(self, node: ast.expr, depth: int) -> float | None:
        """The node's value, if it is arithmetic on numbers alone."""
        if depth > MOST_DEPTH:
            raise _too_deep(self.text)
        match node:
            case ast.Constant(value=int() | float() as number):
                return self._finite(float, number)
            case ast.Name() | ast.Constant(value=str()):
                pass
            case ast.UnaryOp(op=sign, operand=operand):
                value = self.check(operand, depth + 1)
                if value is not None and isinstance(sign, ast.USub | ast.UAdd):
                    return -value if isinstance(sign, ast.USub) else value
            case ast.BinOp(left=left, op=sign, right=right) if type(sign) in ARITHMETIC:
                values = [self.check(side, depth + 1) for side in (left, right)]
                if None not in values:
                    return self._finite(ARITHMETIC[type(sign)], *values)
            case ast.BinOp(left=left, op=ast.BitAnd() | ast.BitOr(), right=right):
                self._check_all([left, right], depth)
            case ast.BoolOp(values=conditions):
                self._check_all(conditions, depth)
            case ast.Compare():
                self._check_comparison(node, depth)
            case ast.Call(func=ast.Name(id=name)):
                self._check_call(node, name, depth)
            case _:
                raise ValueError(
                    f"{quoted(self.text)} may hold only columns, arithmetic and comparisons, and "
                    f"the functions {self._functions()}."
                )
        return None

    def _check_all(self, nodes: list[ast.expr], depth: int) -> None:
        for node in nodes:
            self.check(node, depth + 1)

    def _finite(self, compute: Callable[..., Any], *values: Any) -> float:
        try:
            value = compute(*values)
        except ArithmeticError:
            value = math.inf
        if isinstance(value, complex) or not math.isfinite(value):
            raise ValueError(
                f"{quoted(self.text)} holds a number that has no value, or passes the limit of "
                "1e308. Correct it."
            )
        return float(value)

    def _check_comparison(self, node: ast.Compare, depth: int) -> None:
        for sign, side in zip([None, *node.ops], [node.left, *node.comparators], strict=True):
            # Without brackets, a > 1 & b < 2 would be read as a > (1 & b) < 2.
            if isinstance(side, ast.BinOp) and isinstance(side.op, ast.BitAnd | ast.BitOr):
                raise ValueError(
                    f"In {quoted(self.text)}, write `and` and `or` in place of & and |."
                )
            takes_list = isinstance(sign, ast.In | ast.NotIn | ast.Eq | ast.NotEq)
            if takes_list and isinstance(side, ast.List | ast.Tuple) and not names_in(side):
                self._check_all(side.elts, depth)
            else:
                self.check(side, depth + 1)

    def _check_call(self, node: ast.Call, name: str, depth: int) -> None:
        if name not in FUNCTIONS and not (self.is_term and name in TERM_FUNCTIONS):
            raise ValueError(
                f"There is no function {quoted(name)}. The functions are {self._functions()}."
            )
        if depth and (name in FACTORS or name in BASES):
            raise ValueError(
                f"In {quoted(self.text)}, {name}(...) gives several columns. "
                "Write it as a term of its own, or in an interaction."
            )
        options_of(node)
        self.check(node.args[0], depth + 1)

    def _functions(self) -> str:
        return ", ".join([*FUNCTIONS, *(TERM_FUNCTIONS if self.is_term else ())])
