"""The paper's simulation on a page: hard disks in a narrow channel, and the perturbations that they carry.

The symbols are those of its Appendix B, with R = M = 1. Nothing here is fast, and nothing is assumed of the
numbers but arithmetic: floats will do, and so will Decimal, mpmath or gmpy2 with any number of digits.
"""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

Real = Any  # any type of number


@dataclass
class Disks:
    Lx: Real
    Ly: Real
    q: np.ndarray  # positions [disk, x or y], in order along the channel
    p: np.ndarray  # momenta
    dq: np.ndarray  # perturbations of position [vector, disk, x or y]
    dp: np.ndarray  # perturbations of momentum
    t: Real = 0


def sqrt(x: Real) -> Real:
    return x ** type(x)("0.5")


def start(N: int, d: Real, vectors: int = 1, seed: int = 1, number: Real = float) -> Disks:
    """Evenly spaced disks with no total momentum and the energy N, and random perturbations."""
    rng = random.Random(seed)

    def gaussian(*shape: int) -> np.ndarray:
        return np.reshape([number(rng.gauss()) for _ in range(math.prod(shape))], shape)

    Ly = number("2.000002")
    Lx = N * Ly * (1 + number(d))
    q = np.array([[j * Lx / N, number(rng.random()) * Ly] for j in range(N)])
    p = gaussian(N, 2)
    p -= p.sum(axis=0) / N
    p *= sqrt(2 * N / np.sum(p**2))
    return Disks(Lx, Ly, q, p, dq=gaussian(vectors, N, 2), dp=gaussian(vectors, N, 2))


def next_contact(disks: Disks, j: int, sqrt: Callable[[Real], Real] = sqrt) -> tuple[Real, np.ndarray] | None:
    """How long until disk j touches the next one, and the unit vector σ between them then."""
    k = (j + 1) % len(disks.q)
    x, y = disks.q[k] - disks.q[j]
    u, w = disks.p[k] - disks.p[j]
    if k == 0:  # across the seam of the ring
        x += disks.Lx

    # They cannot touch until they are within 2R along the channel, so skip ahead to that.
    skipped = 0
    if x > 2:
        if u >= 0:
            return None
        skipped = (2 - x) / u
        x, y = x + u * skipped, y + w * skipped

    # The channel is periodic across, so disk k has images above and below. The earliest touch counts.
    contacts = []
    for image in (-1, 0, 1):
        y_image = y % disks.Ly + image * disks.Ly
        # At a touch (x + u t)² + (y + w t)² = (2R)², which is a t² + 2 b t + c = 0.
        a = u * u + w * w
        b = x * u + y_image * w
        c = x * x + y_image * y_image - 4
        if b < 0 and b * b > a * c:
            t = c / (sqrt(b * b - a * c) - b)
            contacts.append((skipped + t, np.array([x + u * t, y_image + w * t]) / 2))
    return min(contacts, key=lambda contact: contact[0], default=None)


def fly(disks: Disks, tau: Real) -> None:
    disks.t += tau
    disks.q += tau * disks.p
    disks.dq += tau * disks.dp


def collide(disks: Disks, j: int, k: int, sigma: np.ndarray) -> None:
    """Disks j and k touch, and σ points from j to k. What j gains, k loses."""
    Delta_p = disks.p[k] - disks.p[j]
    impact = sigma @ Delta_p
    one = np.eye(len(sigma), dtype=int)
    Theta = np.outer(sigma, sigma)
    Q = (one + np.outer(sigma, Delta_p) / impact) @ (one - np.outer(Delta_p, sigma) / impact) * impact / 2

    disks.p[j] += Theta @ Delta_p
    disks.p[k] -= Theta @ Delta_p
    for dq, dp in zip(disks.dq, disks.dp, strict=True):  # each vector in turn
        dq_kj = dq[k] - dq[j]
        dp_kj = dp[k] - dp[j]
        shift = Theta @ dq_kj
        kick = Theta @ dp_kj + Q @ dq_kj
        dq[j] += shift
        dq[k] -= shift
        dp[j] += kick
        dp[k] -= kick


def step(disks: Disks) -> int:
    """Carry out the next collision, and return its left disk."""
    N = len(disks.q)
    contacts = {j: next_contact(disks, j) for j in range(N)}
    coming = {j: contact for j, contact in contacts.items() if contact}
    j = min(coming, key=lambda j: coming[j][0])
    tau, sigma = coming[j]
    fly(disks, tau)
    collide(disks, j, (j + 1) % N, sigma)
    return j


def orthonormalise(disks: Disks) -> list[Real]:
    """Gram–Schmidt: take from each vector its parts along those before it. Returns the lengths left."""
    lengths = []
    for m, (dq, dp) in enumerate(zip(disks.dq, disks.dp, strict=True)):
        for earlier_dq, earlier_dp in zip(disks.dq[:m], disks.dp[:m], strict=True):
            overlap = np.sum(dq * earlier_dq + dp * earlier_dp)
            dq -= overlap * earlier_dq
            dp -= overlap * earlier_dp
        length = sqrt(np.sum(dq * dq + dp * dp))
        dq /= length
        dp /= length
        lengths.append(length)
    return lengths


def gamma(disks: Disks) -> np.ndarray:
    """Each disk's share γ of each squared vector: [vector, disk]."""
    squares = np.sum(disks.dq**2 + disks.dp**2, axis=2)
    return squares / squares.sum(axis=1, keepdims=True)


def drop_bricks(N: int, drops: int, seed: int = 1) -> list[list[int]]:
    """Drop bricks at random on a ring of N sites. Returns the highest sites after each."""
    rng = random.Random(seed)
    K = [0] * N
    tops = []
    for _ in range(drops):
        j = rng.randrange(N)
        K[j] = K[(j + 1) % N] = max(K[j], K[(j + 1) % N]) + 1
        highest = max(K)
        tops.append([site for site in range(N) if K[site] == highest])
    return tops
