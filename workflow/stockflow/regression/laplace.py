"""Generalised linear mixed models with random intercepts, by Laplace's approximation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, optimize, sparse

from stockflow.regression.design import Vector
from stockflow.regression.glm import MOST_ITERATIONS, Estimates, information, pearson
from stockflow.regression.groups import Codes, Groups, RandomSystem
from stockflow.regression.likelihood import Spread

# In standard errors: the step of differences, and how far from the optimum a fit may end.
DIFFERENCE = 1e-2
SETTLED = 1e-3
SHORT_MOVE = 0.3


@dataclass(frozen=True)
class Conditional:
    """The random intercepts at their mode, for given parameters."""

    objective: float
    """The negative log of the marginal likelihood."""
    predictor: Vector
    score: Vector
    curvature: Vector
    system: RandomSystem
    spread: Spread

    @property
    def loss(self) -> float:
        """The released name of the objective."""
        return self.objective


class MarginalLikelihood:
    """Minus its logarithm. The parameters are coefficients, then sds, then the spread's."""

    def __init__(
        self,
        matrix: sparse.csr_array,
        response: Vector,
        offset: Vector,
        weights: Vector,
        groups: Groups,
        spread: Spread,
    ) -> None:
        self.matrix, self.response, self.offset, self.weights = matrix, response, offset, weights
        self.groups, self.spread = groups, spread
        self.cuts = [matrix.shape[1], matrix.shape[1] + groups.sizes.size]
        # Each search starts where the last ended.
        self.modes = np.zeros(groups.size)
        self.constants: dict[bytes, float] = {}

    def condition(self, parameters: Vector) -> Conditional:
        """Newton's method, on intercepts that are scaled to unit variance."""
        coefficients, sds, rest = np.split(parameters, self.cuts)
        spread, indicators = self.spread.at(rest), self.groups.indicators
        fixed, scale = self.matrix @ coefficients + self.offset, sds[self.groups.owner]
        precision = self.weights / spread.dispersion

        def penalised(modes: Vector) -> tuple[float, Vector]:
            predictor = fixed + indicators @ (scale * modes)
            misfit = spread.misfit(self.response, spread.family.mean(predictor), self.weights)
            return misfit + float(modes @ modes) / 2, predictor

        value, predictor = penalised(self.modes)
        for _ in range(MOST_ITERATIONS):
            score, curvature = precision * spread.family.derivatives(self.response, predictor)
            system = RandomSystem(self.groups, self.groups.cross_products(curvature), sds)
            step = system.solve(scale * (indicators.T @ score) - self.modes)
            if np.abs(step).max() < 1e-9:
                break
            for _ in range(40):
                trial, predictor = penalised(self.modes + step)
                if trial <= value + 1e-9 * abs(value):
                    break
                step /= 2
            self.modes, value = self.modes + step, trial
        if (key := rest.tobytes()) not in self.constants:
            self.constants[key] = spread.constant(self.response, self.weights)
        objective = value + system.log_determinant / 2 - self.constants[key]
        return Conditional(objective, predictor, score, curvature, system, spread)

    def coefficient_gradient(self, at: Conditional) -> Vector:
        """Exact, with the way in which the modes and their curvature follow the coefficients."""
        above, below = (
            at.spread.family.derivatives(self.response, at.predictor + shift)[1]
            for shift in (1e-4, -1e-4)
        )
        third = (above - below) / 2e-4 * self.weights / at.spread.dispersion
        pull, system = at.system.record_variances() * third / 2, at.system
        indicators = self.groups.indicators
        shifted = indicators @ (system.scale * system.solve(system.scale * (indicators.T @ pull)))
        return np.asarray(self.matrix.T @ (pull - at.curvature * shifted - at.score))

    def steps(self, parameters: Vector) -> Vector:
        """Columns that are each about one standard error, and nearly independent."""
        at, sds = self.condition(parameters), np.split(parameters, self.cuts)[1]
        cross = self.groups.indicators.T @ self.matrix.multiply(at.curvature[:, None])
        cross = at.system.scale[:, None] * cross.toarray()
        left = information(self.matrix, at.curvature) - cross.T @ at.system.solve(cross)
        root = linalg.solve_triangular(linalg.cholesky(left), np.eye(len(left)))
        of_sds = np.sqrt((sds**2 + self.groups.sizes / at.curvature.sum()) / self.groups.sizes)
        of_spread = np.full(parameters.size - self.cuts[1], 2 / np.sqrt(self.response.size))
        return np.asarray(linalg.block_diag(root, np.diag([*of_sds, *of_spread])))

    def value_and_gradient(self, parameters: Vector, steps: Vector) -> tuple[float, Vector]:
        """The negative log-likelihood, and its gradient along each of the steps."""
        count = self.cuts[0]
        others = [
            (
                self.condition(parameters + step).objective
                - self.condition(parameters - step).objective
            )
            / (2 * DIFFERENCE)
            for step in DIFFERENCE * steps.T[count:]
        ]
        at = self.condition(parameters)
        return at.objective, np.append(
            self.coefficient_gradient(at) @ steps[:count, :count], others
        )

    def hessian(self, parameters: Vector, steps: Vector) -> Vector:
        """Along the steps."""
        count, matrix = self.cuts[0], np.zeros(steps.shape)
        here = self.coefficient_gradient(self.condition(parameters))
        for j, step in enumerate(DIFFERENCE * steps.T):
            if j < count:
                there = self.coefficient_gradient(self.condition(parameters + step / 100))
                matrix[:count, j] = 100 * (there - here) @ steps[:count, :count] / DIFFERENCE
            else:
                above, below = (
                    self.value_and_gradient(parameters + s, steps)[1] for s in (step, -step)
                )
                matrix[j] = matrix[:, j] = (above - below) / (2 * DIFFERENCE)
        return (matrix + matrix.T) / 2


def fit_laplace(
    matrix: sparse.csr_array,
    response: Vector,
    offset: Vector,
    weights: Vector,
    codes: Sequence[Codes],
    coefficients: Vector,
    spread: Spread,
) -> Estimates:
    """From the coefficients and spread of the fit without random intercepts.

    A quasi family's dispersion is Pearson's, and is found in turn with the rest.
    """
    likelihood = MarginalLikelihood(matrix, response, offset, weights, Groups(codes), spread)
    parameters = np.concatenate([coefficients, np.full(len(codes), 0.4), spread.coordinates()])
    for _ in range(MOST_ITERATIONS):
        steps = likelihood.steps(parameters)
        moved, gradient = _descend(likelihood, parameters, steps)
        parameters = parameters + steps @ moved
        at, change = likelihood.condition(parameters), 0.0
        if spread.family.saturated is None:
            used = matrix.shape[1] + at.curvature @ at.system.record_variances()
            squares = pearson(spread.family, response, spread.family.mean(at.predictor), weights)
            likelihood.spread = replace(spread, dispersion=squares / max(response.size - used, 1))
            change = abs(likelihood.spread.dispersion / at.spread.dispersion - 1)
        # A long move leaves the steps stale, so the search ends on a short one.
        if converged := change < 1e-5 and np.abs(moved).max() < SHORT_MOVE:
            break
    intercepts = likelihood.groups.by_grouping(at.system.scale * likelihood.modes)
    hessian, count = likelihood.hessian(parameters, steps), matrix.shape[1]
    # A variance or shape on its boundary has no curvature, and is taken as known.
    known = (np.arange(len(hessian)) >= count) & (np.diag(hessian) < SETTLED)
    inverse = linalg.cho_solve(linalg.cho_factor(hessian[~known][:, ~known]), steps.T[~known])
    return Estimates(
        coefficients=parameters[:count],
        covariance=(steps[:, ~known] @ inverse)[:count, :count],
        dispersion=at.spread.dispersion,
        converged=bool(converged and np.abs(gradient).max() < 10 * SETTLED),
        variances=(np.split(parameters, likelihood.cuts)[1] ** 2).tolist(),
        intercepts=intercepts,
        shape=at.spread.family.shape,
    )


def _descend(
    likelihood: MarginalLikelihood, parameters: Vector, steps: Vector
) -> tuple[Vector, Vector]:
    """How far along each step the optimum lies, and the gradient that is left there."""
    # Far from here the steps mislead, so one search moves no sd or log dispersion by more than 1.
    reach = 1 / np.abs(steps).max(axis=0)
    reach[: likelihood.cuts[0]] = np.maximum(reach[: likelihood.cuts[0]], 10)
    found = optimize.minimize(
        lambda moved: likelihood.value_and_gradient(parameters + steps @ moved, steps),
        np.zeros(parameters.size),
        jac=True,
        method="L-BFGS-B",
        bounds=optimize.Bounds(-reach, reach),
        options={"gtol": SETTLED / 20, "ftol": 0, "maxiter": 200, "maxls": 10},
    )
    return found.x, found.jac
