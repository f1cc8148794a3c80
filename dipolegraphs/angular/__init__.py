"""Sudakov powers for angular-ordered showers, and first emissions drawn from them.

Sections, equations and tables are those of Frixione and Webber, JHEP 11 (2021) 045.
"""

from dipolegraphs.angular.emissions import FirstEmissions, first_emissions
from dipolegraphs.angular.powers import (
    SudakovPower,
    closed_flow_powers,
    leading_powers,
    summed_powers,
)

__all__ = [
    "FirstEmissions",
    "SudakovPower",
    "closed_flow_powers",
    "first_emissions",
    "leading_powers",
    "summed_powers",
]
