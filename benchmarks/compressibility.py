"""Each compressibility model's deviation from GERG-2008, and its speed. Prints the table of docs/performance.md."""

import time
from typing import NamedTuple

import numpy as np

from compliance import COMPONENTS, Array, CompressibilityModel, Gas
from compliance.physics.gas import BAR
from compliance_compressibility import compliance_models

# The test gases of AGA Report No. 8, with their butanes and heavier lumped; in mole percent.
GASES = [
    {
        "methane": 96.52,
        "nitrogen": 0.26,
        "carbon_dioxide": 0.60,
        "ethane": 1.82,
        "propane": 0.46,
        "n_butane": 0.27,
        "n_hexane": 0.07,
    },
    {
        "methane": 90.67,
        "nitrogen": 3.13,
        "carbon_dioxide": 0.47,
        "ethane": 4.53,
        "propane": 0.83,
        "n_butane": 0.33,
        "n_hexane": 0.04,
    },
    {"methane": 85.91, "nitrogen": 1.01, "carbon_dioxide": 1.49, "ethane": 8.49, "propane": 2.30, "n_butane": 0.80},
    {"methane": 81.44, "nitrogen": 13.47, "carbon_dioxide": 0.98, "ethane": 3.30, "propane": 0.61, "n_butane": 0.20},
    {"methane": 81.21, "nitrogen": 5.70, "carbon_dioxide": 7.59, "ethane": 4.30, "propane": 0.90, "n_butane": 0.30},
]
STATES_TIMED = 62_000


class Span(NamedTuple):
    """The states over which one column of the table takes its largest deviation."""

    heading: str
    least_bara: float
    most_bara: float
    hydrogen: float = 0
    """The mole fraction of hydrogen that is blended in."""


SPANS = (
    Span("10 to 70 bara", least_bara=10, most_bara=70),
    Span("70 to 120 bara", least_bara=70, most_bara=120),
    Span("10 % H₂", least_bara=10, most_bara=70, hydrogen=0.1),
    Span("20 % H₂", least_bara=10, most_bara=70, hydrogen=0.2),
)


def mixed(percents: dict[str, float], hydrogen: float = 0) -> Gas:
    total = sum(percents.values())
    fractions = {name: percent / total * (1 - hydrogen) for name, percent in percents.items()}
    fractions["hydrogen"] = hydrogen

    def mean(constant: str) -> float:
        return sum(fraction * getattr(COMPONENTS[name], constant) for name, fraction in fractions.items())

    return Gas(
        molar_mass=mean("molar_mass"),
        critical_pressure=mean("critical_pressure"),
        critical_temperature=mean("critical_temperature"),
        acentric_factor=mean("acentric_factor"),
        fractions=fractions,
    )


def largest_deviation(model: CompressibilityModel, reference: CompressibilityModel, span: Span) -> float:
    """As a share of the reference's Z and with its sign, over all the gases and from 0 to 40 °C."""
    pressures = np.linspace(span.least_bara, span.most_bara, 13) * BAR
    temperatures = np.linspace(273.15, 313.15, 9)
    p_grid, T_grid = np.meshgrid(pressures, temperatures)
    p = p_grid.ravel()
    T = T_grid.ravel()
    gases = [mixed(percents, span.hydrogen) for percents in GASES]
    deviations = np.concatenate([model(gas, p, T) / reference(gas, p, T) - 1 for gas in gases])
    return deviations[np.abs(deviations).argmax()]


def microseconds_a_state(model: CompressibilityModel, p: Array, T: Array) -> float:
    start = time.perf_counter()
    model(mixed(GASES[0]), p, T)
    return (time.perf_counter() - start) / len(p) * 1e6


def main() -> None:
    models = {model.name: model for model in compliance_models()}
    random = np.random.default_rng(1)
    p = random.uniform(20e5, 70e5, STATES_TIMED)
    T = random.choice(np.linspace(275, 295, 300), STATES_TIMED)
    print(f"| Model | {' | '.join(span.heading for span in SPANS)} | µs a state |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, model in models.items():
        cells = [f"{100 * largest_deviation(model, models['gerg-2008'], span):+.2f} %" for span in SPANS]
        print(f"| `{name}` | {' | '.join(cells)} | {microseconds_a_state(model, p, T):.2f} |")


if __name__ == "__main__":
    main()
