"""Catch and biomass are tonnes, and fish are weighed in kilograms."""

KILOGRAMS_PER_TONNE = 1000
TONNES_PER_UNIT = {"kg": 1 / KILOGRAMS_PER_TONNE, "t": 1.0}
