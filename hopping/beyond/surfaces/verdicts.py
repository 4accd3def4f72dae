"""Summing up many tests of the law. Each is an excess β − 1 − χ, by its system's name."""

from collections.abc import Mapping

from ...measure.estimates import Estimate, linear

_ERRORS_OF_A_MISS = 3


def misses(excesses: Mapping[str, Estimate]) -> list[str]:
    return [name for name, excess in excesses.items() if abs(excess.value) > _ERRORS_OF_A_MISS * excess.error]


def weighted_mean(excesses: Mapping[str, Estimate], but: str | None = None) -> Estimate:
    """Each system counts by its error."""
    kept = Estimate.stack([excess for name, excess in excesses.items() if name != but])
    weights = kept.error**-2.0
    return linear(weights / weights.sum(), kept)
