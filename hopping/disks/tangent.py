"""The tangent dynamics of Appendix B, for one vector whose components each carry their own scale."""

import math

import numpy as np

from ..machine.distributions import exponentials
from ..machine.jit import Record, Rows, exponent_of, inline, kernel, level_of, power_of_two, seldom, zeros
from .events import Disk, relative_velocity


# Disk j's share of the vector is δΓ_j = 2**scale (qx, qy, px, py), as of `time`. Amplitudes span
# thousands of decades, and this way a collision renormalises two disks and no others.
class Component(Record):
    qx: float
    qy: float
    px: float
    py: float
    time: float
    scale: int
    watched: int
    spare: int  # fills the cache line


Matrix = tuple[float, float, float, float]  # xx, xy, yx, yy
Part = tuple[float, float, float, float]  # qx, qy, px, py


@inline
def fly(component: Component, duration: float) -> None:
    component.qx += duration * component.px
    component.qy += duration * component.py


@inline
def kick_matrix(sx: float, sy: float, u: float, w: float) -> Matrix:
    """Q = (σ·Δp / 2R) (I + σ Δpᵀ / σ·Δp) (I − Δp σᵀ / σ·Δp), for Δp = (u, w) before the collision.

    In two dimensions Q has rank one: it reads δq across the incoming Δp and kicks across the outgoing.
    """
    impact = sx * u + sy * w
    out_u, out_w = u - 2 * impact * sx, w - 2 * impact * sy
    kick_x, kick_y = out_w * (0.5 / impact), -out_u * (0.5 / impact)
    return -kick_x * w, kick_x * u, -kick_y * w, kick_y * u


@inline
def exchange(sx: float, sy: float, kick: Matrix, relative: Part) -> Part:
    """What the left disk gains and the right loses, (Θ δq, Θ δp + Q δq), from the pair's relative δΓ."""
    qx, qy, px, py = relative
    normal_q, normal_p = sx * qx + sy * qy, sx * px + sy * py
    return (
        sx * normal_q,
        sy * normal_q,
        sx * normal_p + (kick[0] * qx + kick[1] * qy),
        sy * normal_p + (kick[2] * qx + kick[3] * qy),
    )


@inline
def _squared(qx: float, qy: float, px: float, py: float) -> float:
    return (qx * qx + qy * qy) + (px * px + py * py)


@inline
def log_pair_amplitude(left: Component, right: Component) -> float:
    scale = max(left.scale, right.scale)
    total = _squared(left.qx, left.qy, left.px, left.py) * power_of_two(2 * (left.scale - scale))
    total += _squared(right.qx, right.qy, right.px, right.py) * power_of_two(2 * (right.scale - scale))
    return 0.5 * math.log(total) + scale * math.log(2)


@inline
def level(part: Component) -> float:
    """1023 + log₂|δp|², with straight lines between the powers of two."""
    return level_of(part.px**2 + part.py**2, part.scale)


@inline
def quadratic(part: Component, qx: float, qy: float, unit: int) -> tuple[float, float, float]:
    """a, b, c such that |δΓ|² is a + b s + c s², in units of 4**unit, a time s after δq is (qx, qy)."""
    weight, momentum2 = power_of_two(2 * (part.scale - unit)), part.px * part.px + part.py * part.py
    a, b = qx * qx + qy * qy + momentum2, 2 * (qx * part.px + qy * part.py)
    return weight * a, weight * b, weight * momentum2


@inline
def _times(factor: float, part: Part) -> Part:
    return factor * part[0], factor * part[1], factor * part[2], factor * part[3]


@inline
def _minus(a: Part, b: Part) -> Part:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3]


@inline
def _on_scale(part: Component, scale: int) -> Part:
    return _times(power_of_two(part.scale - scale), (part.qx, part.qy, part.px, part.py))


@inline
def scatter(left: Component, right: Component, sx: float, sy: float, kick: Matrix) -> None:
    """Apply a collision to two components. They then share a scale, on which their squares sum to under 4."""
    scale = max(left.scale, right.scale)
    a, b = _on_scale(left, scale), _on_scale(right, scale)
    change = exchange(sx, sy, kick, _minus(b, a))
    a, b = _minus(a, _times(-1.0, change)), _minus(b, change)
    growth = exponent_of(_squared(*a) + _squared(*b)) >> 1
    left.qx, left.qy, left.px, left.py = _times(power_of_two(-growth), a)
    right.qx, right.qy, right.px, right.py = _times(power_of_two(-growth), b)
    left.scale = right.scale = scale + growth


@inline
def collide(left: Disk, right: Disk, first: Component, second: Component) -> None:
    """The tangent map of two disks that touch, and have not yet bounced."""
    u, w = relative_velocity(left, right)
    scatter(first, second, left.sx, left.sy, kick_matrix(left.sx, left.sy, u, w))


def random_vector(n: int, rng: np.random.Generator) -> Rows[Component]:
    vector = zeros(n, Component)
    for field in ("qx", "qy", "px", "py"):
        vector[field] = rng.uniform(-1, 1, n)
    # A few large components from the start keep region.py's watch list short, even with no warm-up.
    vector["scale"] = 3 * exponentials(rng, n)
    return vector


def displacements(vector: Rows[Component], now: float) -> tuple[np.ndarray, np.ndarray]:
    flight = now - vector["time"]
    return vector["qx"] + flight * vector["px"], vector["qy"] + flight * vector["py"]


def log_amplitudes(vector: Rows[Component], now: float) -> np.ndarray:
    """ln |δΓ_j| of every disk, by the full definition."""
    qx, qy = displacements(vector, now)
    squared = qx**2 + qy**2 + vector["px"] ** 2 + vector["py"] ** 2
    # Relative to the largest scale, which after a long run would leave no digits for the rest.
    return 0.5 * np.log(squared) + (vector["scale"] - vector["scale"].max()) * math.log(2)


@inline
def _largest_scale(vector: Rows[Component]) -> int:
    scale = vector[0].scale
    for j in range(len(vector)):
        scale = max(scale, vector[j].scale)
    return scale


@inline
def _squared_now(part: Component, scale: int, now: float) -> float:
    qx, qy, px, py = _on_scale(part, scale)
    flight = now - part.time
    return _squared(qx + flight * px, qy + flight * py, px, py)


@kernel
def log_norm(vector: Rows[Component], now: float) -> float:
    """ln |δΓ|, with no renormalisation since the start."""
    scale, total = _largest_scale(vector), 0.0
    for j in range(len(vector)):
        total += _squared_now(vector[j], scale, now)
    return 0.5 * math.log(total) + scale * math.log(2)


@seldom
def fill_shares(vector: Rows[Component], now: float, gamma: np.ndarray) -> None:
    scale, total = _largest_scale(vector), 0.0
    for j in range(len(vector)):
        gamma[j] = _squared_now(vector[j], scale, now)
        total += gamma[j]
    for j in range(len(vector)):
        gamma[j] /= total
