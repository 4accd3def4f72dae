"""A plain simulator to check the fast one: absolute coordinates, all pairs, all images, full matrices."""

import numpy as np


def nearest(separation, box):
    return separation - box * np.round(separation / box)


def next_collision(q, p, box, horizon):
    """The first contact within `horizon`, as (time, j, k, σ), or None."""
    first, second = np.triu_indices(len(q), 1)
    v = p[second] - p[first]
    reach = [np.arange(-m, m + 1) for m in (2 + abs(v).max(axis=0) * horizon / box).astype(int)]
    images = np.stack(np.meshgrid(*reach), -1).reshape(-1, len(box)) * box
    r = nearest(q[second] - q[first], box)[:, None] + images  # [pair, image, axis]
    b, speed2 = np.einsum("ijk,ik->ij", r, v), np.sum(v**2, axis=1)
    discriminant = b**2 - speed2[:, None] * (np.einsum("ijk,ijk->ij", r, r) - 4)
    pairs, hit = np.nonzero((b < 0) & (discriminant > 0))
    times = (-b[pairs, hit] - np.sqrt(discriminant[pairs, hit])) / speed2[pairs]
    if times.min(initial=np.inf) >= horizon:
        return None
    time, pair, image = min(zip(times, pairs, hit, strict=True))
    return time, int(first[pair]), int(second[pair]), (r[pair, image] + v[pair] * time) / 2


def flow(q, p, box, duration):
    """Move for `duration`. Returns the new q and p and the pairs that collided."""
    q, p, pairs = q.copy(), p.copy(), []
    while duration > 0:
        horizon = min(duration, box.max() / 4)
        hit = next_collision(q, p, box, horizon)
        time = hit[0] if hit else horizon
        q += p * time
        duration -= time
        if hit:
            _, j, k, sigma = hit
            impulse = sigma * (sigma @ (p[k] - p[j]))
            p[j] += impulse
            p[k] -= impulse
            pairs.append({j, k})
    return q, p, pairs


def box_of(gas):
    return np.array([gas.channel.length, gas.channel.width])


def vector_of(gas):
    """The tangent vector now, never renormalised."""
    return gas.tangent * np.exp(gas.log_norm)


def set_vector(gas, values):
    vector = gas._gas.state.vector
    vector["time"], vector["scale"] = gas._gas.now, 0
    for field, column in zip(("qx", "qy", "px", "py"), values.T, strict=True):
        vector[field] = column
