"""Newton's method on arrays."""

from collections.abc import Callable

import numpy as np

from compliance import Array, Solution, fixed_point

# What a guess is multiplied by where Newton's step cannot be taken.
_STEP_DOWN = 0.7
_STEP_UP = 1.5


def newton(equation: Callable[[Array], tuple[Array, Array]], start: Array) -> Solution:
    """A positive root of `equation`, which gives its value and slope. No step more than halves or doubles the guess."""

    def step(x: Array) -> Array:
        value, slope = equation(x)
        # Where the slope is not positive the state is unstable: move on to the dense side, where the root then is.
        past_unstable = x * np.where(value > 0, _STEP_DOWN, _STEP_UP)
        guess = np.where(slope > 0, x - value / slope, past_unstable)
        return np.clip(guess, x / 2, 2 * x)

    return fixed_point(step, start)
