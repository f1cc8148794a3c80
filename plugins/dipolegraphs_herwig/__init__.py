"""Subevent files and input files for Herwig 7, through `dipolegraphs split --shower herwig`."""

from dipolegraphs_herwig.plugin import HerwigPlugin

__all__ = ["HerwigPlugin"]
