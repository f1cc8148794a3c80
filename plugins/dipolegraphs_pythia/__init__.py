"""Pythia 8.3 for dipolegraphs: run cards, and showers of subevents in every scheme."""

from dipolegraphs_pythia.attachment import FullColour, attach
from dipolegraphs_pythia.comparison.jets import anti_kt
from dipolegraphs_pythia.comparison.observables import Observable
from dipolegraphs_pythia.comparison.results import Comparison
from dipolegraphs_pythia.comparison.runs import compare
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
    "Comparison",
    "FullColour",
    "Observable",
    "PythiaPlugin",
    "ShowerError",
    "ShowerRun",
    "ShowerSettings",
    "ShowerSummary",
    "ShoweredBorn",
    "ShoweredSubevent",
    "anti_kt",
    "attach",
    "compare",
    "shower",
    "shower_files",
]
