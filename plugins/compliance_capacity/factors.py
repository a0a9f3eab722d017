"""Factors between the units of the tables and the SI units in which networks and compressors are solved."""

PA_PER_BAR = 1e5
PA_PER_KPA = 1e3
J_PER_KJ = 1e3
W_PER_KW = 1e3
SECONDS_PER_HOUR = 3600
ZERO_CELSIUS_K = 273.15
