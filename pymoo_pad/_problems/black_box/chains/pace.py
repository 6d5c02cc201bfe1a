"""Under a time limit, how long evaluations take, and how many a step should therefore have."""

import math

#: The sizes of the first steps, which show what a call costs by itself, and what each row adds.
_TRIAL_SIZES = (64, 256) * 4
#: The rows of a step are to take so many times as long as the call itself. Raising it gives more
#: evaluations, in more and shorter chains.
_ROWS_PER_CALL = 2
#: The least and the greatest size of a step.
_SMALLEST_STEP, _LARGEST_STEP = 64, 1024
#: The share by which a step draws the estimate of the time for an evaluation towards its own.
_LEARNING_RATE = 0.02


class StepPace:
    def __init__(self) -> None:
        #: The estimated seconds for one evaluation, or 0 before any has been made.
        self.seconds_each = 0.0
        self._n_steps = 0
        # For each size of trial, the least time that a step has taken.
        self._least_seconds = dict.fromkeys(_TRIAL_SIZES, math.inf)
        self._size = _SMALLEST_STEP

    def note_call(self, count: int, seconds: float) -> None:
        """Note a call before the first step. One may have compiled, so the quickest counts."""
        if count and self._n_steps == 0:
            self.seconds_each = min(self.seconds_each or math.inf, seconds / count)

    def step_size(self) -> int:
        return _TRIAL_SIZES[self._n_steps] if self._n_steps < len(_TRIAL_SIZES) else self._size

    def note_step(self, size: int, seconds: float) -> None:
        self._n_steps += 1
        if self._n_steps > len(_TRIAL_SIZES):
            self.seconds_each += _LEARNING_RATE * (seconds / size - self.seconds_each)
            return
        self._least_seconds[size] = min(self._least_seconds[size], seconds)
        if self._n_steps == len(_TRIAL_SIZES):
            self._settle()

    def _settle(self) -> None:
        (small, quick), (large, slow) = self._least_seconds.items()
        per_row = max(slow - quick, slow / _LARGEST_STEP) / (large - small)
        per_call = max(quick - small * per_row, 0)
        size = _ROWS_PER_CALL * per_call / per_row
        self._size = int(min(max(size, _SMALLEST_STEP), _LARGEST_STEP))
        self.seconds_each = per_row + per_call / self._size
