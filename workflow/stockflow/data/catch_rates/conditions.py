"""Conditions as they are published: without their labels, any of which may be a person's name."""

import ast
import re
from collections.abc import Callable

from stockflow.data.logbooks.covariates import CALENDAR_FACTORS
from stockflow.data.logbooks.reading import NUMBERS
from stockflow.settings.grammar import TOKEN, function_name, names_in, parse_expression
from stockflow.settings.syntax import split_formula

# Any other column may hold codes, so that a number which it equals may be a vessel's.
AMOUNTS = frozenset({*CALENDAR_FACTORS, *NUMBERS})


def published_expression(text: str) -> str:
    """With `...` for each label. One that holds none is as it was written, less its comments."""
    tree = parse_expression(text, is_term=True)
    before = ast.unparse(tree)
    if (after := ast.unparse(_Hiding().visit(tree))) != before:
        return after
    return TOKEN.sub(lambda token: "" if token.lastgroup == "comment" else token[0], text).strip()


def label_hider(formulas: list[str]) -> Callable[[str], str]:
    """A function that hides these formulas' labels, in them and in the names of their terms."""
    hidden: dict[str, str] = {}
    whole = {}
    for formula in formulas:
        parts = split_formula(formula)
        own = {text: published_expression(text) for text in (parts.response, *parts.variables)}
        for text in parts.offsets:
            shown = published_expression(text)
            own[f"offset{text}"] = f"offset{text}" if shown == text else f"offset({shown})"
        hidden |= {text: shown for text, shown in own.items() if text != shown}
        # A formula is rewritten from its terms, since it may spell a label in any way.
        terms = [":".join(term) or "1" for term in parts.terms.values()]
        terms = terms[1:] or terms if "1" in parts.terms else ["0", *terms]
        terms += [f"offset{text}" for text in parts.offsets]
        terms += [f"(1 | {':'.join(group)})" for group in parts.groups]
        # A term that a minus removes is in the formula, though it is none of its variables.
        removes = "-" in formula and re.search(r"""["']|[=!]=|\bin\b""", formula)
        if removes or not hidden.keys().isdisjoint(own):
            whole[formula] = f"{parts.response} ~ {' + '.join(terms)}"

    def hide(text: str) -> str:
        text = whole.get(text, text)
        for written in sorted(hidden, key=len, reverse=True):
            text = text.replace(written, hidden[written])
        return text

    return hide


class _Hiding(ast.NodeTransformer):
    """Hides all text but dates, and what a column of possible codes is said to equal."""

    def visit_Constant(self, node: ast.Constant) -> ast.expr:
        is_label = isinstance(node.value, str) and not re.fullmatch(r"\d{4}-\d\d-\d\d", node.value)
        return ast.Constant(...) if is_label else node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        if function_name(node) == "C" and not set(names_in(node)) <= AMOUNTS:
            for option in (*node.args[1:], *node.keywords):
                for level in (one for one in ast.walk(option) if isinstance(one, ast.Constant)):
                    level.value = level.value if isinstance(level.value, bool) else ...
        return self.generic_visit(node)

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        equates = any(
            isinstance(sign, ast.Eq | ast.NotEq | ast.In | ast.NotIn) for sign in node.ops
        )
        if equates and not set(names_in(node)) <= AMOUNTS:
            sides = (node.left, *node.comparators)
            node.left, *node.comparators = (x if names_in(x) else ast.Constant(...) for x in sides)
        return self.generic_visit(node)
