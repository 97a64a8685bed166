"""R's algebra of model terms (Chambers and Hastie, 1992): +, -, *, /, %in%, : and ^."""

import ast
import re
from collections.abc import Iterable, Sequence

from stockflow.settings.grammar import bracket_step, parse_expression, quoted, tokens_of

MOST_TERMS = 500
# A term is the product of its variables, each a column or a call. The intercept has none.
Term = tuple[str, ...]
Tokens = Sequence[re.Match[str]]


def expand_terms(text: str) -> list[Term]:
    """Any intercept, then main effects, then interactions of two, of three, and so on."""
    return sorted(_sum(tokens_of(text), is_whole=True), key=len)


def split_at(tokens: Tokens, *signs: str) -> list[tuple[str, Tokens]]:
    """The pieces between those signs that no bracket encloses, each with the sign before it."""
    pieces: list[tuple[str, Tokens]] = []
    depth, start, sign = 0, 0, ""
    for place, token in enumerate(tokens):
        depth += bracket_step(token)
        if depth == 0 and token[0] in signs:
            pieces.append((sign, tokens[start:place]))
            start, sign = place + 1, token[0]
    return [*pieces, (sign, tokens[start:])]


def summands(tokens: Tokens) -> list[tuple[str, Tokens]]:
    """What + and - join. A minus may come first, or after a plus."""
    pieces = split_at(tokens, "+", "-")
    after = [sign for sign, _ in pieces[1:]] + [""]
    pairs = zip(pieces, after, strict=True)
    return [(sign, own) for (sign, own), then in pairs if own or then != "-" or sign == "-"]


def text_of(tokens: Tokens) -> str:
    """As it was written."""
    return tokens[0].string[tokens[0].start() : tokens[-1].end()] if tokens else ""


def is_enclosed(tokens: Tokens, opening: str = "(", closing: str = ")") -> bool:
    """Whether one pair of brackets holds them all."""
    depth = 0
    for token in tokens[:-1]:
        if (depth := depth + bracket_step(token)) <= 0:
            return False
    return depth == 1 and (tokens[0][0], tokens[-1][0]) == (opening, closing)


def _sum(tokens: Tokens, is_whole: bool = False) -> list[Term]:
    terms: list[Term] = [()] if is_whole else []
    for sign, piece in summands(tokens):
        text = text_of(piece)
        is_intercept = is_whole and text in ("0", "1")
        own = [()] if is_intercept else _product(piece)
        if (sign == "-") != (text == "0"):
            removed = set(map(frozenset, own))
            terms = [term for term in terms if frozenset(term) not in removed]
        else:
            terms = _distinct([*terms, *own])
    return terms


def _product(tokens: Tokens) -> list[Term]:
    (_, first), *rest = split_at(tokens, "*", "/")
    terms = _nesting(first)
    for sign, piece in rest:
        own = _nesting(piece)
        added = [*own, *_crossed(terms, own)] if sign == "*" else _crossed([_all_of(terms)], own)
        terms = _distinct([*terms, *added])
    return terms


def _nesting(tokens: Tokens) -> list[Term]:
    terms, *rest = (_interaction(piece) for _, piece in split_at(tokens, "%in%"))
    for outer in rest:
        terms = _crossed(terms, [_all_of(outer)])
    return terms


def _interaction(tokens: Tokens) -> list[Term]:
    terms, *rest = (_power(piece) for _, piece in split_at(tokens, ":"))
    for own in rest:
        terms = _crossed(terms, own)
    return terms


def _power(tokens: Tokens) -> list[Term]:
    (_, base), *rest = split_at(tokens, "^", "**")
    terms = own = _atom(base)
    if not rest:
        return terms
    power = text_of(rest[0][1])
    if len(own) < 2 or len(rest) > 1 or not re.fullmatch("[1-9]", power):
        raise ValueError(
            f"The term {quoted(text_of(tokens))} is not understood. Write a column's power like "
            "I(depth^2). Outside I(...), (a + b + c)^2 crosses terms, up to the limit of ^9."
        )
    for _ in range(int(power) - 1):
        terms = _crossed(own, terms)
    return terms


def _atom(tokens: Tokens) -> list[Term]:
    text = text_of(tokens)
    if is_enclosed(tokens) and len(split_at(tokens[1:-1], "|")) == 1:
        return _sum(tokens[1:-1])
    if is_enclosed(tokens, "{", "}"):
        return [(_variable(f"I({text[1:-1]})"),)]
    is_named = bool(tokens) and tokens[0].lastgroup == "name"
    if is_named and (len(tokens) == 1 or (is_enclosed(tokens[1:]) and tokens[0][0] != "offset")):
        return [(_variable(text),)]
    raise not_understood(text)


def not_understood(text: str) -> ValueError:
    """The error for a piece of a formula that is no term."""
    if not text:
        return ValueError("A sign with no term beside it is not understood. Remove it, or add one.")
    return ValueError(
        f"The term {quoted(text)} is not understood. Put arithmetic and conditions inside I(...). "
        "Add each offset(...) and each random intercept (1 | group) with a + of its own."
    )


def _variable(text: str) -> str:
    """Spelt in one way, so that a variable which is written twice is known as one."""
    node = parse_expression(text, is_term=True).body
    if not isinstance(node, ast.Name | ast.Call):
        raise not_understood(text)
    return ast.unparse(node)


def _all_of(terms: list[Term]) -> Term:
    return tuple(dict.fromkeys(variable for term in terms for variable in term))


def _crossed(left: list[Term], right: list[Term]) -> list[Term]:
    return _distinct(_all_of([one, other]) for one in left for other in right)


def _distinct(terms: Iterable[Term]) -> list[Term]:
    found: dict[frozenset[str], Term] = {}
    for term in terms:
        found.setdefault(frozenset(term), term)
        if len(found) > MOST_TERMS:
            raise ValueError(
                f"The formula passes the limit of {MOST_TERMS} terms. Use fewer interactions."
            )
    return list(found.values())
