"""A plain baseline for black boxes: simulated annealing of 64 weighted sums, side by side.

It sees only `problem.evaluate`, with one call a step, and is not tuned.
"""

import time

import moocore
import numpy as np
from numba import njit

from benchmarks.black_boxes import BlackBox
from pymoo_pad._base.arrays import Array

_CHAINS = 64
#: The steps after which the evaluated solutions are reduced to their front.
_STEPS_PER_BLOCK = 100
#: A round cools from the first of these shares of a typical change to the second.
_FIRST_HEAT, _LAST_HEAT = 0.05, 0.003
#: What a unit of violation costs, in units of the front's range.
_PENALTY = 10.0


@njit
def _neighbours(X: Array, is_order: bool, top: int, lots: Array) -> Array:
    """Swap two items or move one; or else draw one or two variables anew."""
    Y = X.copy()
    n = X.shape[1]
    for chain in range(len(X)):
        i = int(lots[chain, 0] * n)
        j = (i + 1 + int(lots[chain, 1] * (n - 1))) % n
        is_pair = lots[chain, 2] < 0.5
        if not is_order:
            Y[chain, i] = (X[chain, i] + 1 + int(lots[chain, 3] * top)) % (top + 1)
            if is_pair:
                Y[chain, j] = (X[chain, j] + 1 + int(lots[chain, 4] * top)) % (top + 1)
        elif is_pair:
            Y[chain, i], Y[chain, j] = X[chain, j], X[chain, i]
        else:
            way = 1 if j > i else -1
            for place in range(i, j, way):
                Y[chain, place] = X[chain, place + way]
            Y[chain, j] = X[chain, i]
    return Y


@njit
def _decide(
    X: Array, V: Array, Y: Array, W: Array, weights: Array, typical: Array, tolerances: Array
) -> None:
    """Move each chain from X, with the values V, to Y, with W, if it tolerates the loss."""
    for chain in range(len(X)):
        loss = 0.0
        for j in range(V.shape[1]):
            loss += weights[chain, j] * (W[chain, j] - V[chain, j])
        if W[chain, 2] == V[chain, 2]:
            typical[chain] += 0.01 * (abs(loss) - typical[chain])
        if loss <= tolerances[chain] * typical[chain]:
            X[chain] = Y[chain]
            V[chain] = W[chain]


def _values(problem: BlackBox, X: Array) -> Array:
    """The two objectives and the violation."""
    values = np.zeros((len(X), 3))
    if problem.has_constraints():
        values[:, :2], G = problem.evaluate(X)
        values[:, 2] = np.maximum(G, 0).sum(axis=1)
    else:
        values[:, :2] = problem.evaluate(X)
    return values


def _best(X: Array, V: Array) -> tuple[Array, Array]:
    """The front among the solutions of the least violation."""
    rows = np.flatnonzero(V[:, 2] == V[:, 2].min())
    rows = rows[moocore.is_nondominated(V[rows, :2])]
    return X[rows], V[rows]


def anneal(
    problem: BlackBox, seed: int, evaluations: float = np.inf, seconds: float = np.inf
) -> tuple[Array, int]:
    """The feasible front within either limit, and the number of evaluations."""
    rng, n, top = np.random.default_rng(seed), problem.n_var, int(problem.xu[0])
    is_order = problem.encoding == "permutation"
    X = (
        rng.random((_CHAINS, n)).argsort(1)
        if is_order
        else rng.integers(top + 1, size=(_CHAINS, n))
    )
    V = _values(problem, X)
    spread, front = V[:, :2].std(axis=0), _best(X, V)
    typical = np.full(_CHAINS, 0.1)
    count, deadline, n_steps = _CHAINS, time.perf_counter() + seconds, n

    while count + _CHAINS <= evaluations and time.perf_counter() < deadline:
        shares = rng.beta(0.6, 0.6, _CHAINS)
        ranges = np.ptp(front[1][:, :2], axis=0) + 0.3 * spread
        weights = np.column_stack([shares, 1 - shares, np.full(_CHAINS, _PENALTY)]) / [*ranges, 1]
        starts = (weights @ front[1].T).argmin(axis=1)
        X, V = front[0][starts], front[1][starts]
        seen = [front]
        for heat in np.geomspace(_FIRST_HEAT, _LAST_HEAT, n_steps):
            if count + _CHAINS > evaluations or time.perf_counter() > deadline:
                break
            Y = _neighbours(X, is_order, top, rng.random((_CHAINS, 5)))
            W = _values(problem, Y)
            _decide(X, V, Y, W, weights, typical, rng.exponential(heat, _CHAINS))
            count += _CHAINS
            seen.append((Y, W))
            if len(seen) > _STEPS_PER_BLOCK:
                seen = [_best(*map(np.concatenate, zip(*seen, strict=True)))]
        front = _best(*map(np.concatenate, zip(*seen, strict=True)))
        n_steps = min(2 * n_steps, 4 * n * n)
    return front[1][front[1][:, 2] == 0, :2], count
