"""The components of natural gas.

Molar masses, summation factors and heats of combustion are those of ISO 6976:2016, from a public transcription.
Critical constants and acentric factors are those of the fluids in CoolProp 8.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from compliance.physics.gas import BAR


@dataclass(frozen=True)
class Component:
    """The constants of one pure substance. `COMPONENTS` holds them by name, such as `methane`."""

    molar_mass: float
    """Molar mass, in kg/kmol."""
    critical_pressure: float
    """Absolute pressure at the critical point, in Pa."""
    critical_temperature: float
    """Temperature at the critical point, in K."""
    acentric_factor: float
    """Pitzer's acentric factor, which has no unit."""
    hydrogen_atoms: int
    """The number of hydrogen atoms in a molecule, which sets how much water it gives when it burns."""
    summation_factor: Mapping[int, float]
    """The summation factor of ISO 6976, which has no unit, by metering temperature in °C: 0, 15 or 20."""
    heat_of_combustion: Mapping[int, float]
    """Gross heat of combustion, in kJ/mol, by combustion temperature in °C: 0, 15, 20 or 25."""


COMPONENTS: Mapping[str, Component] = {
    "methane": Component(
        molar_mass=16.04246,
        critical_pressure=45.992 * BAR,
        critical_temperature=190.56,
        acentric_factor=0.0114,
        hydrogen_atoms=4,
        summation_factor={0: 0.04886, 15: 0.04452, 20: 0.04317},
        heat_of_combustion={0: 892.92, 15: 891.51, 20: 891.05, 25: 890.58},
    ),
    "ethane": Component(
        molar_mass=30.06904,
        critical_pressure=48.722 * BAR,
        critical_temperature=305.32,
        acentric_factor=0.0990,
        hydrogen_atoms=6,
        summation_factor={0: 0.0997, 15: 0.0919, 20: 0.0895},
        heat_of_combustion={0: 1564.35, 15: 1562.14, 20: 1561.42, 25: 1560.69},
    ),
    "propane": Component(
        molar_mass=44.09562,
        critical_pressure=42.512 * BAR,
        critical_temperature=369.89,
        acentric_factor=0.1521,
        hydrogen_atoms=8,
        summation_factor={0: 0.1465, 15: 0.1344, 20: 0.1308},
        heat_of_combustion={0: 2224.03, 15: 2221.1, 20: 2220.13, 25: 2219.17},
    ),
    "n_butane": Component(
        molar_mass=58.1222,
        critical_pressure=37.960 * BAR,
        critical_temperature=425.13,
        acentric_factor=0.2008,
        hydrogen_atoms=10,
        summation_factor={0: 0.2022, 15: 0.184, 20: 0.1785},
        heat_of_combustion={0: 2883.35, 15: 2879.76, 20: 2878.58, 25: 2877.4},
    ),
    "isobutane": Component(
        molar_mass=58.1222,
        critical_pressure=36.290 * BAR,
        critical_temperature=407.81,
        acentric_factor=0.1835,
        hydrogen_atoms=10,
        summation_factor={0: 0.1885, 15: 0.1722, 20: 0.1673},
        heat_of_combustion={0: 2874.21, 15: 2870.58, 20: 2869.39, 25: 2868.2},
    ),
    "n_pentane": Component(
        molar_mass=72.14878,
        critical_pressure=33.675 * BAR,
        critical_temperature=469.70,
        acentric_factor=0.2510,
        hydrogen_atoms=12,
        summation_factor={0: 0.2586, 15: 0.2361, 20: 0.2295},
        heat_of_combustion={0: 3542.91, 15: 3538.6, 20: 3537.19, 25: 3535.77},
    ),
    "isopentane": Component(
        molar_mass=72.14878,
        critical_pressure=33.782 * BAR,
        critical_temperature=460.35,
        acentric_factor=0.2274,
        hydrogen_atoms=12,
        summation_factor={0: 0.2458, 15: 0.2251, 20: 0.2189},
        heat_of_combustion={0: 3536.01, 15: 3531.68, 20: 3530.25, 25: 3528.83},
    ),
    "neopentane": Component(
        molar_mass=72.14878,
        critical_pressure=31.963 * BAR,
        critical_temperature=433.74,
        acentric_factor=0.1961,
        hydrogen_atoms=12,
        summation_factor={0: 0.2245, 15: 0.204, 20: 0.1979},
        heat_of_combustion={0: 3521.75, 15: 3517.44, 20: 3516.02, 25: 3514.61},
    ),
    "n_hexane": Component(
        molar_mass=86.17536,
        critical_pressure=30.441 * BAR,
        critical_temperature=507.82,
        acentric_factor=0.3003,
        hydrogen_atoms=14,
        summation_factor={0: 0.3319, 15: 0.3001, 20: 0.2907},
        heat_of_combustion={0: 4203.24, 15: 4198.24, 20: 4196.6, 25: 4194.95},
    ),
    "n_heptane": Component(
        molar_mass=100.20194,
        critical_pressure=27.738 * BAR,
        critical_temperature=541.23,
        acentric_factor=0.3490,
        hydrogen_atoms=16,
        summation_factor={0: 0.4076, 15: 0.3668, 20: 0.3547},
        heat_of_combustion={0: 4862.88, 15: 4857.18, 20: 4855.31, 25: 4853.43},
    ),
    "n_octane": Component(
        molar_mass=114.22852,
        critical_pressure=24.836 * BAR,
        critical_temperature=568.74,
        acentric_factor=0.3975,
        hydrogen_atoms=18,
        summation_factor={0: 0.4845, 15: 0.4346, 20: 0.4198},
        heat_of_combustion={0: 5522.41, 15: 5516.01, 20: 5513.9, 25: 5511.8},
    ),
    "n_nonane": Component(
        molar_mass=128.2551,
        critical_pressure=22.819 * BAR,
        critical_temperature=594.55,
        acentric_factor=0.4433,
        hydrogen_atoms=20,
        summation_factor={0: 0.5617, 15: 0.503, 20: 0.4856},
        heat_of_combustion={0: 6182.92, 15: 6175.82, 20: 6173.48, 25: 6171.15},
    ),
    "n_decane": Component(
        molar_mass=142.28168,
        critical_pressure=21.013 * BAR,
        critical_temperature=617.70,
        acentric_factor=0.4884,
        hydrogen_atoms=22,
        summation_factor={0: 0.6713, 15: 0.5991, 20: 0.5778},
        heat_of_combustion={0: 6842.69, 15: 6834.9, 20: 6832.33, 25: 6829.77},
    ),
    "hydrogen": Component(
        molar_mass=2.01588,
        critical_pressure=12.964 * BAR,
        critical_temperature=33.14,
        acentric_factor=-0.2190,
        hydrogen_atoms=2,
        summation_factor={0: -0.01, 15: -0.01, 20: -0.01},
        heat_of_combustion={0: 286.64, 15: 286.15, 20: 285.99, 25: 285.83},
    ),
    "water": Component(
        molar_mass=18.01528,
        critical_pressure=220.640 * BAR,
        critical_temperature=647.10,
        acentric_factor=0.3443,
        hydrogen_atoms=2,
        summation_factor={0: 0.3093, 15: 0.2562, 20: 0.2419},
        heat_of_combustion={0: 45.064, 15: 44.431, 20: 44.222, 25: 44.013},
    ),
    "hydrogen_sulphide": Component(
        molar_mass=34.08088,
        critical_pressure=89.989 * BAR,
        critical_temperature=373.10,
        acentric_factor=0.1005,
        hydrogen_atoms=2,
        summation_factor={0: 0.1006, 15: 0.0923, 20: 0.0898},
        heat_of_combustion={0: 562.93, 15: 562.38, 20: 562.19, 25: 562.01},
    ),
    "carbon_monoxide": Component(
        molar_mass=28.0101,
        critical_pressure=34.982 * BAR,
        critical_temperature=132.86,
        acentric_factor=0.0497,
        hydrogen_atoms=0,
        summation_factor={0: 0.0258, 15: 0.0217, 20: 0.0203},
        heat_of_combustion={0: 282.8, 15: 282.91, 20: 282.95, 25: 282.98},
    ),
    "helium": Component(
        molar_mass=4.002602,
        critical_pressure=2.283 * BAR,
        critical_temperature=5.20,
        acentric_factor=-0.3835,
        hydrogen_atoms=0,
        summation_factor={0: -0.01, 15: -0.01, 20: -0.01},
        heat_of_combustion={0: 0.0, 15: 0.0, 20: 0.0, 25: 0.0},
    ),
    "argon": Component(
        molar_mass=39.948,
        critical_pressure=48.630 * BAR,
        critical_temperature=150.69,
        acentric_factor=-0.0022,
        hydrogen_atoms=0,
        summation_factor={0: 0.0307, 15: 0.0273, 20: 0.0262},
        heat_of_combustion={0: 0.0, 15: 0.0, 20: 0.0, 25: 0.0},
    ),
    "nitrogen": Component(
        molar_mass=28.0134,
        critical_pressure=33.958 * BAR,
        critical_temperature=126.19,
        acentric_factor=0.0372,
        hydrogen_atoms=0,
        summation_factor={0: 0.0214, 15: 0.017, 20: 0.0156},
        heat_of_combustion={0: 0.0, 15: 0.0, 20: 0.0, 25: 0.0},
    ),
    "oxygen": Component(
        molar_mass=31.9988,
        critical_pressure=50.464 * BAR,
        critical_temperature=154.60,
        acentric_factor=0.0222,
        hydrogen_atoms=0,
        summation_factor={0: 0.0311, 15: 0.0276, 20: 0.0265},
        heat_of_combustion={0: 0.0, 15: 0.0, 20: 0.0, 25: 0.0},
    ),
    "carbon_dioxide": Component(
        molar_mass=44.0095,
        critical_pressure=73.773 * BAR,
        critical_temperature=304.13,
        acentric_factor=0.2239,
        hydrogen_atoms=0,
        summation_factor={0: 0.0821, 15: 0.0752, 20: 0.073},
        heat_of_combustion={0: 0.0, 15: 0.0, 20: 0.0, 25: 0.0},
    ),
}
"""The constants of each component that a composition may name."""
