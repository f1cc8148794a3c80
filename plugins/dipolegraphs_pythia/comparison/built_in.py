"""The observables that suit a sample, chosen from its beams and its first events."""

from collections.abc import Sequence

import numpy as np

from dipolegraphs_pythia.cards import is_parton
from dipolegraphs_pythia.comparison.hadron_beams import hadron_observables
from dipolegraphs_pythia.comparison.jets import transverse_momentum
from dipolegraphs_pythia.comparison.lepton_beams import lepton_observables
from dipolegraphs_pythia.comparison.observables import Observable
from lhe_io import Event

SURVEYED = 1000  # events
_OUTGOING = 1
# What the decay of a top, Z, W or Higgs boson typically adds, when the file leaves it to Pythia.
_DECAY_JETS = {6: 2, 23: 1, 24: 1, 25: 2}


def built_in_observables(
    events: Sequence[Event], beams: Sequence[int], hadronisation: bool
) -> list[Observable]:
    """Cuts and jet counts are the same for every event, so each is a true observable."""
    jets, hardest = [], []
    for event in events:
        outgoing = event.status == _OUTGOING
        counts = np.array([_jets_from(pdg_id) for pdg_id in event.ids[outgoing].tolist()])
        jets.append(int(counts.sum()))
        if counts.any():
            hardest.append(transverse_momentum(event.momenta[outgoing][counts > 0]).max())
    if not has_hadron(beams):
        return lepton_observables(max(round(np.median(jets)), 2), hadronisation)
    scale = float(np.median(hardest)) if hardest else 0.0
    return hadron_observables(min(jets), max(jets), scale, hadronisation)


def has_hadron(beams: Sequence[int]) -> bool:
    return any(abs(pdg_id) > 100 for pdg_id in beams)


def _jets_from(pdg_id: int) -> int:
    return 1 if is_parton(pdg_id) else _DECAY_JETS.get(abs(pdg_id), 0)
