"""Estimates from a run's replicas. Each replica is a source of noise, named by its random stream."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import shifts as noise
from .estimates import Estimate, shifted


@dataclass(frozen=True)
class Replicas:
    """Those of any run with this seed and size. Runs that share trajectories are so paired by themselves.

    Pairing runs that happen to be independent does no harm: their shifts are then uncorrelated.
    """

    seed: int
    n: int

    def jackknife(self, statistic: Callable[..., Any], *samples: np.ndarray) -> Estimate:
        """Apply `statistic` to the means of `samples` over replicas, their first axis.

        Each replica's shift comes from leaving it out, so the error holds for ratios and fits too.
        """
        count = len(samples[0])
        totals = [np.sum(sample, axis=0) for sample in samples]
        value = np.asarray(statistic(*(total / count for total in totals)), float)
        if np.isinf(value).all():  # as is the exponent of a vector that has died
            return Estimate(value, 0.0)

        def without(*rows: np.ndarray) -> Any:
            return statistic(*((total - row) / (count - 1) for total, row in zip(totals, rows, strict=True)))

        changes = np.array(list(map(without, *samples))) - value
        sizes = (changes.mean(axis=0) - changes) * math.sqrt((count - 1) / count)
        return shifted(value, noise.of_all_entries(sizes, noise.named_sources((self.seed, self.n), count)))


def allowance(sizes: np.ndarray, cause: np.ndarray) -> Estimate:
    """Zeros with these errors, for what the replicas' scatter cannot show. Each entry has its own source.

    `cause` is the data that they were judged from. It names them, so that they cancel where they recur.
    """
    sources = noise.named_sources(cause.tobytes(), np.size(sizes))
    return shifted(np.zeros(np.shape(sizes)), noise.of_each_entry(np.asarray(sizes), sources))
