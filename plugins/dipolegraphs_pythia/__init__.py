"""Pythia 8.3 for dipolegraphs: run cards, and showers of subevents in every scheme."""

from dipolegraphs_pythia.attachment import FullColour, attach
from dipolegraphs_pythia.errors import ShowerError
from dipolegraphs_pythia.histogram import BornHistogram
from dipolegraphs_pythia.plugin import PythiaPlugin
from dipolegraphs_pythia.records import (
    AnalysedBorn,
    AnalysedSubevent,
    ShoweredBorn,
    ShoweredSubevent,
)
from dipolegraphs_pythia.runs import ShowerRun, shower, shower_files
from dipolegraphs_pythia.settings import ShowerSettings
from dipolegraphs_pythia.summary import ShowerSummary

__all__ = [
    "AnalysedBorn",
    "AnalysedSubevent",
    "BornHistogram",
    "FullColour",
    "PythiaPlugin",
    "ShowerError",
    "ShowerRun",
    "ShowerSettings",
    "ShowerSummary",
    "ShoweredBorn",
    "ShoweredSubevent",
    "attach",
    "shower",
    "shower_files",
]
