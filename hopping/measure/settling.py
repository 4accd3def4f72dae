"""Has a run settled? One test for every system, which reads the history of its exponents.

It follows the split R-hat of Stan and ArviZ. Each replica is cut in half, and the scatter among the halves
is held against the scatter within them. That scatter has two parts, which we test apart so as to say which
it was: do the two halves of the replicas agree, and do the replicas agree with each other? A difference
must be both beyond chance and large enough to matter. docs/methods.md gives the measured rates.
"""

import math

import numpy as np

from ..runs.replica import Arrays
from .history import BLOCKS, block_stretch, proportional_growth

_UNSETTLED = "the run has not settled"
_FALSE_ALARM = 2e-4  # the chance for each question, were the blocks independent and Gaussian
_FEWEST_STEPS = 4 * BLOCKS  # of a replica; with fewer there is no history to read
_PARTS_FOR_DRIFT, _PARTS_FOR_GROUPS = 16, 8  # blocks are merged into so many, which correlate less
_CORRELATION_ALLOWANCE = 3  # how far the correlation of those parts may raise the variance of their mean
_FORGETTING_STRETCH = 10  # parts count as independent if each stretches the leading vector by e to this
_LEAST_DRIFT = 0.01  # of a watched quantity; less would not move an exponent that is too noisy to show it
_LEAST_SPREAD = 3  # of the replicas' stretches: a vector's length can wobble so much along a single orbit


def _merged(sums: np.ndarray, parts: int) -> np.ndarray:
    return sums.reshape(len(sums), parts, -1, *sums.shape[2:]).sum(axis=2)


def _means(sums: np.ndarray, weights: np.ndarray, parts: int) -> np.ndarray:
    """[replica, part, quantity], from the sums[replica, block, quantity] and weights[replica, block]."""
    return _merged(sums, parts) / _merged(weights, parts)[..., None]


def _variance_from_steps(means: np.ndarray) -> np.ndarray:
    """Of means[…, part, quantity], from the steps between parts, to which a drift adds little."""
    return np.mean(np.diff(means, axis=-2) ** 2, axis=-2) / 2


def _freedom_of_steps(parts: int) -> int:
    return 2 * (parts - 1) // 3  # neighbouring steps share a term


def _drift(means: np.ndarray, parts_are_independent: bool) -> np.ndarray:
    """The second half's mean minus the first's, for each quantity; 0 where that may be chance."""
    from scipy.special import stdtrit  # the quantile of Student's t; slow to import

    replicas, parts, quantities = means.shape
    changes = means[:, parts // 2 :].mean(axis=1) - means[:, : parts // 2].mean(axis=1)
    change = changes.mean(axis=0)

    # Replicas that move in step have no scatter, so the error is also judged from their mean's ups and downs.
    error = np.sqrt(4 * _variance_from_steps(means.mean(axis=0)) / parts)
    if replicas > 1:
        error = np.maximum(error, changes.std(axis=0, ddof=1) / np.sqrt(replicas))

    freedom = replicas - 1
    if parts_are_independent:
        freedom += _freedom_of_steps(parts)
    if not freedom:
        return np.zeros(quantities)
    beyond_chance = np.abs(change) > error * stdtrit(freedom, 1 - _FALSE_ALARM / 2 / quantities)
    return np.where(beyond_chance, change, 0)


def _disagree(means: np.ndarray) -> np.ndarray:
    """For each quantity, whether the replicas differ by more than their own ups and downs explain."""
    from scipy.special import fdtri  # the quantile of Fisher's F

    replicas, parts, quantities = means.shape
    if replicas < 2:
        return np.zeros(quantities, bool)
    between = parts * means.mean(axis=1).var(axis=0, ddof=1)
    within = _variance_from_steps(means).mean(axis=0)
    by_chance = fdtri(replicas - 1, replicas * _freedom_of_steps(parts), 1 - _FALSE_ALARM / quantities)
    return between > _CORRELATION_ALLOWANCE * by_chance * within


@np.errstate(all="ignore")  # a watched slope may be infinite, and then shows nothing
def unsettled(arrays: Arrays, warmup: int, watched: Arrays, cure: str) -> list[str]:
    """Why a run has not settled, a line for each reason.

    `watched` holds quantities that are sharper than the exponents, each by its name with its sums and weights
    for [replica, block]. `cure` is what to do about a drift.
    """
    stretch, time = block_stretch(arrays), arrays["block_time"]
    filled = np.count_nonzero(arrays["block_steps"], axis=1).min()
    filled = 2 ** math.ceil(math.log2(max(filled, 1)))  # a short run of a large frame has fewer blocks
    if arrays["steps"].min() < _FEWEST_STEPS or filled < 2 or not np.isfinite(stretch).all():
        return []
    totals = stretch.sum(axis=1)
    exponents = totals / time.sum(axis=1, keepdims=True)
    numbers = np.argsort(np.argsort(-totals.sum(axis=0), kind="stable")) + 1
    parts = min(_PARTS_FOR_DRIFT, filled)
    parts_are_independent = totals.mean(axis=0).max() > _FORGETTING_STRETCH * parts
    covered = 2 * proportional_growth(arrays, warmup)[-1]  # by two of the error bar

    drifts = []
    changes = _drift(_means(stretch, time, parts), parts_are_independent)
    k = np.argmax(np.abs(changes))
    if abs(changes[k]) * time.sum(axis=1).mean() / 2 > covered:
        drifts.append(f"exponent {numbers[k]} changes by {changes[k]:+.2g}")
    for name, (sums, weights) in watched.items():
        if not _merged(weights, parts).all():
            continue
        means = _means(sums[..., None], weights, parts)
        change = _drift(means, parts_are_independent)[0]
        early = means[:, : parts // 2].mean()
        if abs(change) > _LEAST_DRIFT * early > 0:
            drifts.append(f"{name} changes by {change / early:+.0%}")

    found = []
    if drifts:
        found.append(f"{_UNSETTLED}: from its first half to its second, {' and '.join(drifts)}; {cure}")
    matters = np.ptp(totals, axis=0) > _LEAST_SPREAD + covered
    apart = matters & _disagree(_means(stretch, time, min(_PARTS_FOR_GROUPS, filled)))
    if apart.any():
        k = min(np.flatnonzero(apart), key=lambda column: numbers[column])
        found.append(
            f"{_UNSETTLED}: the replicas fall into groups, with exponent {numbers[k]} from "
            f"{exponents[:, k].min():.4g} to {exponents[:, k].max():.4g}. If they are on different "
            "attractors, or conserve different energies, choose one by its start; otherwise run for longer. "
            "history.replicas has each one's value"
        )
    return found
