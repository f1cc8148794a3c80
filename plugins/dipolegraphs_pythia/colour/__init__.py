"""Full colour at every emission of a Pythia shower. `docs/pythia.md` has the method."""

from dipolegraphs_pythia.colour.hook import ColourHook, install
from dipolegraphs_pythia.colour.patterns import Pattern

__all__ = ["ColourHook", "Pattern", "install"]
