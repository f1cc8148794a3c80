"""Split Les Houches events into weighted dipole graphs, for parton showers at full colour.

Implements Frixione and Webber, JHEP 11 (2021) 045. The paper's combinatorics are in the
subpackages `colour`, `graphs` and `angular`.
"""

import importlib
from typing import TYPE_CHECKING, Any

from dipolegraphs.errors import (
    DipoleGraphsError,
    DipoleGraphsWarning,
    MissingExtraError,
    SettingsError,
)
from dipolegraphs.extras import require
from dipolegraphs.sample.paths import guard_output

if TYPE_CHECKING:
    from dipolegraphs.amplitudes import AmplitudeRequest, Model, Orders
    from dipolegraphs.api import (
        SampleSplitter,
        iter_splits,
        split_event,
        split_file,
        split_momenta,
        split_points,
    )
    from dipolegraphs.gaps import gap_fraction
    from dipolegraphs.ordinary import OrdinaryFlow, ordinary_flow
    from dipolegraphs.pipeline.dask_client import cluster_client
    from dipolegraphs.pipeline.summary import Summary
    from dipolegraphs.plots.pictures import draw
    from dipolegraphs.provenance.matching import Matching, read_matching
    from dipolegraphs.sample.header import SampleFile, SampleHeader
    from dipolegraphs.sample.showers import ShowerPlugin, load_shower
    from dipolegraphs.settings.options import Settings
    from dipolegraphs.soft.patterns import soft_pattern
    from dipolegraphs.subevents.results import Split, Subevent

__version__ = "0.1.0"

__all__ = [
    "AmplitudeRequest",
    "DipoleGraphsError",
    "DipoleGraphsWarning",
    "Matching",
    "MissingExtraError",
    "Model",
    "Orders",
    "OrdinaryFlow",
    "SampleFile",
    "SampleHeader",
    "SampleSplitter",
    "Settings",
    "SettingsError",
    "ShowerPlugin",
    "Split",
    "Subevent",
    "Summary",
    "cluster_client",
    "draw",
    "gap_fraction",
    "guard_output",
    "iter_splits",
    "load_shower",
    "ordinary_flow",
    "read_matching",
    "require",
    "soft_pattern",
    "split_event",
    "split_file",
    "split_momenta",
    "split_points",
]

# Loaded on first use, so that the combinatorics start without numpy or the compiler.
_LAZY = {
    "amplitudes": ("AmplitudeRequest", "Model", "Orders"),
    "plots.pictures": ("draw",),
    "api": (
        "SampleSplitter",
        "iter_splits",
        "split_event",
        "split_file",
        "split_momenta",
        "split_points",
    ),
    "provenance.matching": ("Matching", "read_matching"),
    "gaps": ("gap_fraction",),
    "ordinary": ("OrdinaryFlow", "ordinary_flow"),
    "sample.header": ("SampleFile", "SampleHeader"),
    "settings.options": ("Settings",),
    "sample.showers": ("ShowerPlugin", "load_shower"),
    "subevents.results": ("Split", "Subevent"),
    "pipeline.dask_client": ("cluster_client",),
    "pipeline.summary": ("Summary",),
    "soft.patterns": ("soft_pattern",),
}


def __getattr__(name: str) -> Any:
    for module, names in _LAZY.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
