"""Expressions and R-style formulas as settings, checked before any data is read."""

import ast
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

from pydantic import AfterValidator

from stockflow.settings.grammar import (
    TOKEN,
    bracket_step,
    names_in,
    parse_expression,
    quoted,
    tokens_of,
)
from stockflow.settings.terms import (
    Term,
    expand_terms,
    is_enclosed,
    not_understood,
    split_at,
    summands,
    text_of,
)

MOST_FORMULA_CHARACTERS = 5000
NAME = r"(?:\w+|`[^`:/]+`)"
RANDOM_INTERCEPT = re.compile(rf"\(\s*1\s*\|\s*({NAME}(?:\s*[:/]\s*{NAME})*)\s*\)")
DECLARED_FACTOR = re.compile(rf"\b(?:as\.)?factor\(\s*({NAME})\s*\)")


def expression_columns(text: str) -> list[str]:
    """The columns that an expression uses."""
    return names_in(parse_expression(text))


def joint_conditions(text: str) -> list[str]:
    """The conditions that `and` joins."""
    match parse_expression(text).body:
        case ast.BoolOp(op=ast.And(), values=values):
            pass
        case ast.BinOp(left=left, op=ast.BitAnd(), right=right):
            values = [left, right]
        case _:
            return [text]
    return [part for value in values for part in joint_conditions(ast.unparse(value))]


@dataclass(frozen=True)
class FormulaParts:
    """A formula taken apart."""

    response: str
    fixed: str
    offsets: tuple[str, ...]
    groups: tuple[tuple[str, ...], ...]
    factors: tuple[str, ...] = ()
    """The columns written as factor(...)."""

    @cached_property
    def terms(self) -> dict[str, Term]:
        """The fixed terms in a design's order, by name. The intercept's is 1."""
        terms = expand_terms(self.fixed)
        names = self.variables
        return {":".join(names[variable] for variable in term) or "1": term for term in terms}

    @cached_property
    def variables(self) -> dict[str, str]:
        """Each variable's name. That of factor(k) is k, unless k is a variable too."""
        written = dict.fromkeys(one for term in expand_terms(self.fixed) for one in term)
        found = {one: DECLARED_FACTOR.fullmatch(one) for one in written}
        return {one: k[1] if k and k[1] not in written else one for one, k in found.items()}


def split_formula(text: str) -> FormulaParts:
    """Separate the response, offset(...) terms and (1 | group) terms from the fixed effects."""
    text = " ".join(text.split())
    tokens = tokens_of(text)
    if len(text) > MOST_FORMULA_CHARACTERS:
        raise ValueError(
            f"{quoted(text)} passes the limit of {MOST_FORMULA_CHARACTERS:,} characters in a "
            "formula. Derive its parts as columns."
        )
    sides = [side for _, side in split_at(tokens, "~")]
    has_comment = any(token.lastgroup == "comment" for token in tokens)
    unclosed = sum(bracket_step(token) for token in tokens)
    if len(sides) != 2 or not all(sides) or unclosed or has_comment:
        raise ValueError(
            f"{quoted(text)} is not a formula. Check its brackets, and write it like: "
            "log(catch) ~ year + month + (1 | vessel)."
        )
    response, fixed, offsets, groups = text_of(sides[0]), [], [], []
    for sign, own in summands(sides[1]):
        term = text_of(own)
        if not own:
            raise not_understood(term)
        if sign != "-" and (match := RANDOM_INTERCEPT.fullmatch(DECLARED_FACTOR.sub(r"\1", term))):
            # a/b is b nested in a, which is a + a:b.
            nest = match[1].split("/")
            joined = (":".join(nest[: i + 1]).split(":") for i in range(len(nest)))
            groups += [tuple(name.strip(" `") for name in group) for group in joined]
        elif sign != "-" and own[0][0] == "offset" and is_enclosed(own[1:]):
            offsets.append(text_of(own[1:]))
        else:
            spelt = TOKEN.sub(lambda token: "**" if token[0] == "^" else token[0], term)
            fixed.append(f"{sign or '+'} {spelt}")
    for expression in (response, *offsets):
        parse_expression(expression)
    terms = " ".join(fixed).removeprefix("+ ") or "1"
    expand_terms(terms)
    factors = tuple(DECLARED_FACTOR.findall(terms))
    return FormulaParts(response, terms, tuple(offsets), tuple(dict.fromkeys(groups)), factors)


def _checked_expression(text: str) -> str:
    parse_expression(text)
    return text


def _checked_formula(text: str) -> str:
    split_formula(text)
    return text


Expression = Annotated[str, AfterValidator(_checked_expression)]
Formula = Annotated[str, AfterValidator(_checked_formula)]
