"""From a model's predictor back to catch, whatever was done to the response."""

import ast
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stockflow.errors import InputError
from stockflow.regression.design import Vector
from stockflow.regression.families import GAUSSIAN
from stockflow.regression.fitting import FittedModel
from stockflow.settings.grammar import parse_expression
from stockflow.settings.syntax import expression_columns

ROOTS = {"1 / 2": 2, "0.5": 2, "1 / 3": 3}


@dataclass(frozen=True)
class Scale:
    """A response is log(catch + added), or the root of a catch. The first root is the catch."""

    added: float | None = None
    root: int = 1

    def undo(self, response: Vector) -> Vector:
        """The catches behind responses."""
        return response**self.root if self.added is None else np.exp(response) - self.added

    def expected(
        self, model: FittedModel, predictor: Vector, variance: Vector
    ) -> tuple[Vector, Vector, Vector]:
        """The catch, and its derivatives in the predictor and in the log variance.

        A cube root's mean is m^3 + 3mv, and a square root's m^2 + v. A log's takes exp(v / 2)
        only where v has a model: otherwise it is the same in every year.
        """
        if self.added is not None:
            half = variance / 2 * (model.log_variance is not None)
            level = np.exp(predictor + half)
            return level - self.added, level, level * half
        if self.root == 3:
            bias = 3 * predictor * variance
            return predictor**3 + bias, 3 * (predictor**2 + variance), bias
        if self.root == 2:
            return predictor**2 + variance, 2 * predictor, variance
        mean = model.family.mean(predictor)
        return mean, model.family.slope(mean), np.zeros(mean.size)

    def is_multiplicative(self, model: FittedModel) -> bool:
        """Whether the exponential of a term is its effect, on catch or on the odds of one."""
        return self.added is not None or model.family is not GAUSSIAN

    def relative(self, model: FittedModel, changes: Vector) -> Vector:
        """What changes in the predictor multiply the average record's catch by."""
        if self.is_multiplicative(model):
            # A level that never, or always, has a catch has an all but infinite effect.
            return np.exp(np.clip(changes, -30, 30))
        predictor = model.fitted().mean() + np.append(0, changes)
        catch = self.expected(model, predictor, np.full(predictor.size, model.estimates.dispersion))
        return catch[0][1:] / catch[0][0]


def scale_of(response: str, family: str, place: str) -> Scale:
    """Read from the response, or refused if the index could not undo it."""
    body, scale = parse_expression(response).body, None
    match body:
        case ast.Call(
            func=ast.Name(id="log"),
            args=[
                ast.BinOp(op=ast.Add(), right=ast.Constant(value=int() | float() as added))
                | ast.BinOp(op=ast.Add(), left=ast.Constant(value=int() | float() as added))
            ],
        ):
            scale = Scale(added=float(added))
        case ast.Call(func=ast.Name(id="log")):
            scale = Scale(added=0.0)
        case ast.Call(func=ast.Name(id="sqrt")):
            scale = Scale(root=2)
        case ast.BinOp(op=ast.Pow(), right=power) if ast.unparse(power) in ROOTS:
            scale = Scale(root=ROOTS[ast.unparse(power)])
    if scale is not None and family == "gaussian":
        return scale
    is_rounded = re.match(r"(floor|ceil|round)\(", response) is not None
    changed = sum(isinstance(node, ast.Call | ast.Pow) for node in ast.walk(body)) > is_rounded
    if changed and not isinstance(body, ast.Compare | ast.BoolOp):
        raise InputError(
            f'{place}: an index cannot be recovered from the response "{response}".\n'
            "Use a catch rate, and put the rest in offset(...). The gaussian family also takes one "
            "log(...), sqrt(...) or (...)^(1/3) around it."
        )
    return Scale()


def refuse_hidden_transform(response: str, derive: Mapping[str, str], place: str) -> None:
    """A log or root taken under `derive` would not be undone, and the index would be flattened."""
    for name in (name for name in expression_columns(response) if name in derive):
        if re.search(r"\b(log|log2|log10|sqrt)\s*\(|\*\*|\^", derive[name]):
            raise InputError(
                f'{place}: the response "{name}" is derived with a log or a power, which the index '
                "would not undo.\nDerive the plain catch rate, and write log(...) in the formula."
            )
        refuse_hidden_transform(derive[name], {k: v for k, v in derive.items() if k != name}, place)
