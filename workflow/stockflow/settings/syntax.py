"""The syntax of expressions and R-style formulas, checked before any data is read."""

import ast
import re
from dataclasses import dataclass
from typing import Annotated

from pydantic import AfterValidator

from stockflow.errors import suggestion

FUNCTIONS = ("log", "log10", "exp", "sqrt", "abs", "sin", "cos", "floor", "ceil")
ALLOWED = (
    ast.Expression | ast.BinOp | ast.UnaryOp | ast.BoolOp | ast.Compare | ast.Call | ast.Name
) | (ast.Constant | ast.List | ast.Load | ast.operator | ast.unaryop | ast.boolop | ast.cmpop)
RANDOM_INTERCEPT = re.compile(r"\(\s*1\s*\|\s*(\w+(?:\s*[:/]\s*\w+)*)\s*\)")
DECLARED_FACTOR = re.compile(r"\b(?:as\.)?factor\(\s*(\w+)\s*\)")


def parse_expression(text: str) -> ast.Expression:
    """Arithmetic, comparisons and a few functions of columns. `^` is a power, as in R."""
    try:
        tree = ast.parse(text.strip().replace("^", "**"), mode="eval")
    except SyntaxError:
        raise ValueError(
            f'"{text}" is not an expression. Write it like: depth >= 100 and gear == "line".'
        ) from None
    for node in ast.walk(tree):
        if isinstance(node, ast.BitAnd | ast.BitOr):
            raise ValueError(f'In "{text}", write `and` and `or` in place of & and |.')
        if not isinstance(node, ALLOWED):
            raise ValueError(f'"{text}" may hold only columns, arithmetic and comparisons.')
        if isinstance(node, ast.Call) and (name := ast.unparse(node.func)) not in FUNCTIONS:
            raise ValueError(f'There is no function "{name}". {suggestion(name, FUNCTIONS)}')
    return tree


def expression_columns(text: str) -> list[str]:
    """The columns that an expression uses."""
    return names_in(parse_expression(text))


def names_in(tree: ast.AST) -> list[str]:
    """The names in an expression, but for those of functions."""
    nodes = list(ast.walk(tree))
    called = {node.func for node in nodes if isinstance(node, ast.Call)}
    return list(dict.fromkeys(n.id for n in nodes if isinstance(n, ast.Name) and n not in called))


def joint_conditions(text: str) -> list[str]:
    """The conditions that `and` joins."""
    match parse_expression(text).body:
        case ast.BoolOp(op=ast.And(), values=values):
            return [part for value in values for part in joint_conditions(ast.unparse(value))]
    return [text]


@dataclass(frozen=True)
class FormulaParts:
    """A formula taken apart."""

    response: str
    fixed: str
    offsets: tuple[str, ...]
    groups: tuple[tuple[str, ...], ...]
    factors: tuple[str, ...] = ()
    """The columns written as factor(...)."""


def split_formula(text: str) -> FormulaParts:
    """Separate the response, offset(...) terms and (1 | group) terms from the fixed effects."""
    response, tilde, right = " ".join(text.split()).partition("~")
    if not (response.strip() and tilde and right.strip()) or right.count("(") != right.count(")"):
        raise ValueError(
            f'"{text}" is not a formula. Check its brackets, and write it like: '
            "log(catch) ~ year + month + (1 | vessel)."
        )
    fixed, offsets, groups = [], [], []
    factors, right = tuple(DECLARED_FACTOR.findall(right)), DECLARED_FACTOR.sub(r"\1", right)
    for term in _added_terms(right):
        if match := RANDOM_INTERCEPT.fullmatch(term):
            # a/b is b nested in a, which is a + a:b.
            nest = match[1].replace(" ", "").split("/")
            groups += [tuple(":".join(nest[: i + 1]).split(":")) for i in range(len(nest))]
        elif term.startswith("offset(") and term.endswith(")"):
            offsets.append(term.removeprefix("offset"))
        elif "|" in term or "offset(" in term or not term:
            raise ValueError(
                f'The term "{term}" is not understood. Add each offset(...) and each '
                "random intercept (1 | group) with a + of its own."
            )
        else:
            fixed.append(term.replace("^", "**"))
    for expression in (response, *offsets):
        parse_expression(expression)
    terms = " + ".join(fixed) or "1"
    return FormulaParts(
        response.strip(), terms, tuple(offsets), tuple(dict.fromkeys(groups)), factors
    )


def _added_terms(text: str) -> list[str]:
    terms, depth = [""], 0
    for character in text:
        depth += (character == "(") - (character == ")")
        if character == "+" and depth == 0:
            terms.append("")
        else:
            terms[-1] += character
    return [term.strip() for term in terms]


def _checked_expression(text: str) -> str:
    parse_expression(text)
    return text


def _checked_formula(text: str) -> str:
    split_formula(text)
    return text


Expression = Annotated[str, AfterValidator(_checked_expression)]
Formula = Annotated[str, AfterValidator(_checked_formula)]
