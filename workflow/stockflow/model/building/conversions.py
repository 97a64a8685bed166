"""The matrices that turn numbers at age into the bins of a sample."""

import numpy as np

from stockflow.compilation import Floats, Integers
from stockflow.model.building.context import Context, floats, integers
from stockflow.model.building.lengths import length_shares, normal_shares
from stockflow.model.building.selectivity import Selectivities
from stockflow.model.structure import ABSENT, Conversions
from stockflow.settings.fitted_data import AgeComposition, Composition, LengthComposition


class ConversionList:
    """Conversions in the order that they were asked for."""

    def __init__(self, selectivities: Selectivities, context: Context) -> None:
        self.selectivities, self.context = selectivities, context
        self.model = selectivities.model
        self.matrices: list[Floats] = []
        self.curves: list[int] = []
        self.first_lengths: list[Integers] = []

    def for_ages(self, samples: AgeComposition, bins: Floats, setting: str) -> int:
        """Sexes are picked or pooled, and ages are misread and then summed into the bins."""
        error, ages = samples.ageing_error, floats(self.context.ages)
        if not (error or self.model.males) and bins.size == ages.size:
            return ABSENT
        read = np.eye(ages.size)
        if error:
            sd = (error.sd or 0.0) + (error.cv or 0.0) * ages
            if error.column:
                sd = self.context.at_age(error.column, f"{setting}.ageing_error")
            read = normal_shares(ages, sd, ages[1:] - 0.5).T
        read = np.add.reduceat(read, np.append(0, np.searchsorted(ages, bins[1:])))
        return self._add(np.tile(read, 2 if self.model.males else 1), samples)

    def for_lengths(self, samples: LengthComposition, bins: Floats, curve: int, season: int) -> int:
        """The lengths of the fish that one curve selects."""
        edges, legal_size = bins[1:], self.selectivities.legal_sizes[curve]
        curves = self.selectivities.curves
        if curves.season[curve] != ABSENT:
            cuts = np.searchsorted(self.selectivities.edges, edges)
            first = integers([0, *cuts, curves.lengths.size])
            return self._add(np.ones((edges.size + 1, curves.ages.size)), samples, curve, first)
        if not legal_size:
            return self._add(length_shares(self.model, season, edges).T, samples)
        edges = np.append(legal_size, np.maximum(edges, legal_size))
        shares = length_shares(self.model, season, edges)[:, 1:].T
        # Selectivity at age already holds the share that is legal.
        return self._add(shares / np.maximum(shares.sum(axis=0), 1e-300), samples)

    def _add(
        self,
        matrix: Floats,
        samples: Composition,
        curve: int = ABSENT,
        first: Integers | None = None,
    ) -> int:
        is_female = np.arange(matrix.shape[1]) < len(self.context.ages)
        sampled = is_female == (samples.sex == "female") if samples.sex else 1.0
        self.matrices.append(matrix * sampled)
        self.curves.append(curve)
        self.first_lengths.append(integers([0]) if first is None else first)
        return len(self.curves) - 1

    def arrays(self, bins: int) -> Conversions:
        """The list, for the kernels, padded to a number of bins."""
        matrix = np.zeros((len(self.curves), bins, self.selectivities.curves.ages.size))
        first_length = np.zeros((len(self.curves), bins + 1), dtype=np.int64)
        for m, (own, first) in enumerate(zip(self.matrices, self.first_lengths, strict=True)):
            matrix[m, : len(own)] = own
            first_length[m] = np.pad(first, (0, bins + 1 - first.size), mode="edge")
        return Conversions(matrix, integers(self.curves), first_length)
