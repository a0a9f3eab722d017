"""Choked flow through a hole, as a scalar calculation apart from the plugin."""

import math

from projects import M, z_aga

K = 1.3
R = 8314.5 / M
AIR = 101_325
CHOKED = math.sqrt(K * (2 / (K + 1)) ** ((K + 1) / (K - 1)))


def choked_kg_s(mm, bara, T=283.15):
    area = math.pi * mm**2 / 4
    return (
        (0.949026583 - 0.01256063 * area) * area * 1e-6 * bara * 1e5 / z_aga(bara * 1e5, T) * CHOKED / math.sqrt(R * T)
    )
