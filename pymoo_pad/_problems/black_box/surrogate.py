"""What each variable does to the objectives and constraints, learnt from the moves so far.

The surrogate is a ridge regression between children and their parents: of the change in the
outputs (objectives and constraints) on the change in the features of `features.py`. Differences
are sparse, and what a linear function cannot express largely cancels in them. The surrogate only
guides proposals: every reported value is a true evaluation.
"""

import numpy as np
from scipy import sparse

from pymoo_pad._base.arrays import Array
from pymoo_pad._problems.black_box.features import IntegerFeatures, OrderFeatures
from pymoo_pad._problems.black_box.spaces import Integers, Orders
from pymoo_pad._problems.black_box.tuning import TUNING

#: Keeps a divisor above zero.
_TINY = 1e-300


class Surrogate:
    """A linear prediction of how a move changes the outputs."""

    def __init__(self, space: Integers | Orders, n_outputs: int) -> None:
        self._features: IntegerFeatures | OrderFeatures
        if isinstance(space, Integers):
            self._features = IntegerFeatures(space)
        else:
            self._features = OrderFeatures(space)
        #: The coefficients of the regression: (features, outputs).
        self._effects = np.zeros((self._features.count, n_outputs))
        # The window of the latest moves, newest first. A move has one weighted row in each array:
        # the difference in its features, and the change in its outputs.
        self._moves = sparse.csr_array((0, self._features.count))
        self._changes = np.zeros((0, n_outputs))

    def learn(self, codes: Array, parents: Array, changes: Array) -> None:
        """Add the moves from `parents` to `codes`, which changed the outputs so, and fit again."""
        new_moves = self._features.differences(codes, parents)
        new_moves.sum_duplicates()
        new_moves.eliminate_zeros()
        # A long move says less about each of its features than a short one.
        weights = 1 / np.sqrt(1 + new_moves.power(2).sum(axis=1))
        new_moves.data *= np.repeat(weights, np.diff(new_moves.indptr))
        moves = sparse.vstack([new_moves, self._moves], format="csr")
        changes = np.concatenate([changes * weights[:, None], self._changes])

        # The limit on entries cuts off only older moves.
        n_fitting = max(np.searchsorted(moves.indptr, TUNING.window_entries), len(codes))
        n_kept = min(n_fitting, TUNING.window_moves, moves.shape[0])
        self._moves = moves[:n_kept]
        self._changes = changes[:n_kept]
        self._fit()

    def _fit(self) -> None:
        """Improve the effects by a few iterations of conjugate gradients, for all outputs at once.

        The ridge penalty is on the distance from the last fit, not from zero, so what was learnt
        from moves that have left the window is kept. The preconditioner is the inverse diagonal
        of the normal equations.
        """
        moves = self._moves
        transposed = moves.T
        column_squares = np.bincount(moves.indices, moves.data**2, moves.shape[1])
        preconditioner = 1 / (column_squares[:, None] + TUNING.ridge)
        residual = transposed @ (self._changes - moves @ self._effects)
        direction = residual * preconditioner
        squared_norm = (residual * direction).sum(axis=0)
        for _ in range(TUNING.fit_iterations):
            image = transposed @ (moves @ direction) + TUNING.ridge * direction
            alpha = squared_norm / np.maximum((direction * image).sum(axis=0), _TINY)
            self._effects += alpha * direction
            residual -= alpha * image
            last_squared_norm = squared_norm
            squared_norm = (residual**2 * preconditioner).sum(axis=0)
            beta = squared_norm / np.maximum(last_squared_norm, _TINY)
            direction = residual * preconditioner + beta * direction
        if not np.isfinite(self._effects).all():  # an overflow would spoil every later fit
            self._effects[:] = 0

    def predict(self, codes: Array, parents: Array) -> Array:
        """How the outputs of each of `codes` differ from its parent's: (children, outputs)."""
        return np.asarray(self._features.differences(codes, parents) @ self._effects)

    def single_effects(self, new_values: Array, old_values: Array, columns: Array) -> Array:
        """How the outputs change if one integer variable alone goes from its old value to its new.

        The arguments have one shape, and `columns` says which variable each entry is of. The
        result has one more axis, for the outputs.
        """
        return self._contributions(new_values, columns) - self._contributions(old_values, columns)

    def _contributions(self, values: Array, columns: Array) -> Array:
        """What each of the variables' values adds to each output."""
        assert isinstance(self._features, IntegerFeatures)
        features = self._features.of_values(values, columns)
        effects = self._effects.take(features.numbers, axis=0)
        if features.values is None:
            return effects[..., 0, :]
        return np.einsum("...so,...s->...o", effects, features.values)
