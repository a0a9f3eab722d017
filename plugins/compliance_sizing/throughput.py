"""A line's throughput by one formula, and its inverses, on plain arrays.

The symbols are the formulas' own: D is the inner diameter, L the length, p_1 and p_2 the pressures at the inlet and
outlet, Q the flow, K the compressibility factor, and lambda_ the friction factor.
"""

from dataclasses import dataclass

import numpy as np

from compliance import Array, CompressibilityModel, Formula, FrictionModel, Gas, Solution, convert, fixed_point

from . import formulas

SI_UNITS = {
    "D": "m",
    "L": "m",
    "p_1": "Pa",
    "p_2": "Pa",
    "delta": "1",
    "T": "K",
    "k_e": "m",
    "K": "1",
    "lambda_": "1",
    "Q": "Sm3/s",
}
ATMOSPHERE_PA = 101_325.0

_FIRST_GUESS_OF_INVERSE_ROOT = 10
"""1/√λ, for a friction factor of 0.01."""
_FIRST_GUESS_OF_DIAMETER_M = 0.5
_DIAMETER_EXPONENT = 2.6
"""By every formula, the flow goes nearly with this power of the diameter. It sets only the pace of the iteration."""
_LEAST_RELATIVE_DROP = 1e-9
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class RealGas:
    """What the GTE formula needs, and the two of the paper do not."""

    gas: Gas
    compressibility: CompressibilityModel
    friction: FrictionModel


@dataclass(frozen=True)
class Line:
    """One formula for one gas. Everything is in SI units, and flows in Sm³/s."""

    formula: Formula
    delta: float
    """Relative density."""
    T: float
    k_e: float
    """Wall roughness."""
    real_gas: RealGas | None = None

    def _apply(self, **given: Array | float) -> Array:
        """The formula's flow, with each number converted to and from the formula's own units."""
        known = {**given, "delta": self.delta, "T": self.T, "k_e": self.k_e}
        arguments = {
            symbol: convert(known[symbol], SI_UNITS[symbol], unit) for symbol, unit in self.formula.takes.items()
        }
        return convert(self.formula(**arguments), self.formula.unit, "Sm3/s")

    def reynolds(self, D: Array, L: Array, p_1: Array, p_2: Array, K: Array) -> Solution:
        """The Reynolds number at which the flow and the friction factor agree."""
        assert self.real_gas is not None
        friction = self.real_gas.friction
        # The flow goes with 1/√λ, so the flow at λ = 1 gives Re·√λ, which is the same at any λ.
        flow = self._apply(D=D, L=L, p_1=p_1, p_2=p_2, K=K, lambda_=1)
        karman_number = formulas.reynolds(convert(flow, "Sm3/s", "Nm3/s"), self.delta, D)
        first_guess = _FIRST_GUESS_OF_INVERSE_ROOT * karman_number
        return fixed_point(lambda Re: karman_number / np.sqrt(friction(Re, self.k_e, D)), first_guess)

    def flow(self, D: Array, L: Array, p_1: Array, p_2: Array) -> Array:
        if self.real_gas is None:
            return self._apply(D=D, L=L, p_1=p_1, p_2=p_2)
        K = self.real_gas.compressibility(self.real_gas.gas, formulas.mean_pressure(p_1, p_2), self.T)
        Re = self.reynolds(D, L, p_1, p_2, K).values
        lambda_ = self.real_gas.friction(Re, self.k_e, D)
        return self._apply(D=D, L=L, p_1=p_1, p_2=p_2, K=K, lambda_=lambda_)

    def diameter(self, Q: Array, L: Array, p_1: Array, p_2: Array) -> Solution:
        """The diameter that just carries the flow."""

        def improved(D: Array) -> Array:
            return D * (Q / self.flow(D, L, p_1, p_2)) ** (1 / _DIAMETER_EXPONENT)

        return fixed_point(improved, np.full(np.shape(Q), _FIRST_GUESS_OF_DIAMETER_M))

    def squared_drop(self, Q: Array, D: Array, L: Array, p_1: Array) -> Solution:
        """p₁² − p₂² at the flow Q. Where the line cannot carry Q, the result would put p₂ below the atmosphere."""
        highest_outlet = p_1 * (1 - _LEAST_RELATIVE_DROP)

        def improved(drop: Array) -> Array:
            # The drop goes nearly with the square of the flow, so it is scaled from an outlet pressure that can be.
            p_2 = np.sqrt(np.clip(p_1**2 - drop, ATMOSPHERE_PA**2, highest_outlet**2))
            return (p_1**2 - p_2**2) * (Q / self.flow(D, L, p_1, p_2)) ** 2

        first_guess = p_1**2 / 4
        return fixed_point(improved, first_guess, tolerance=_TOLERANCE)

    def outlet(self, Q: Array, D: Array, L: Array, p_1: Array) -> Solution:
        """The outlet pressure at which the line carries the flow."""
        drop = self.squared_drop(Q, D, L, p_1)
        return Solution(np.sqrt(p_1**2 - drop.values), drop.iterations, drop.residual)

    def series_flow(self, D: Array, L: Array, pipes: Array, p_1: float, p_2: float) -> float:
        """Through segments in the order given, each of `pipes` equal pipes, with no compression between them."""

        def improved(Q: Array) -> Array:
            total_drop = np.zeros(1)
            for diameter, length, count in zip(D, L, pipes, strict=True):
                # A guess that is too great may use up the pressure before the last segment.
                inlet = np.sqrt(np.maximum(p_1**2 - total_drop, p_2**2))
                total_drop = total_drop + self.squared_drop(Q / count, diameter, length, inlet).values
            return Q * np.sqrt((p_1**2 - p_2**2) / total_drop)

        # For an ideal gas and constant friction, 1/Q² adds up over segments in series.
        each_alone = pipes * self.flow(D, L, np.full(len(D), p_1), np.full(len(D), p_2))
        first_guess = (each_alone**-2).sum() ** -0.5
        return fixed_point(improved, np.array([first_guess]), tolerance=_TOLERANCE).values.item()
