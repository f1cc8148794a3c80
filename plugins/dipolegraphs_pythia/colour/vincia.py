"""Vincia, whose antennae radiate the massive eikonal times a charge that is a setting."""

from typing import Any, ClassVar

from dipolegraphs_pythia.cards import GLUON
from dipolegraphs_pythia.colour.patterns import N
from dipolegraphs_pythia.colour.showers import Setting, Shower, Trial
from dipolegraphs_pythia.colour.systems import System
from dipolegraphs_pythia.errors import GLUINO_DECAY, ShowerError
from dipolegraphs_pythia.feed import UNPOLARISED
from dipolegraphs_pythia.memory import Record
from dipolegraphs_pythia.r_hadrons import GLUINO

_EXCESS = 0.25  # of the enhanced rate over the shower's own
_ANTENNAE = {"FF": "QQ QG GG", "RF": "QQ QG", "II": "QQ GQ GG", "IF": "QQ QG GQ GG"}
CHARGES = [
    f"Vincia:{partons}Emit{kind}:chargeFactor"
    for kind, names in _ANTENNAE.items()
    for partons in names.split()
]
_RESONANCE, _INITIAL_EMISSION, _FINAL_PRODUCT = 22, 43, 51  # status codes


class Vincia(Shower):
    NEEDS: ClassVar[dict[str, tuple[Setting, str]]] = {
        "Vincia:modeSLC": (1, "the hook supplies the colour factors"),
        **dict.fromkeys(CHARGES, (N, "the hook supplies the colour factors")),
        "Vincia:interleaveResDec": (False, "each decay must stay a colour system of its own"),
    }
    SAME_CHARGE = True
    LEADING_HEADROOM = 0.0

    def enhance(self, pythia: Any, headroom: float) -> None:
        enhancement = 1 + headroom * _EXCESS
        self._rate = 1 / enhancement
        for name in CHARGES:
            pythia.settings.parm(name, N * enhancement)

    def enter(self, process: Any, event: Any) -> None:
        """MadGraph gives every resonance the helicity 0. With such a top, Vincia never ends."""
        if any(p.id() == GLUINO and p.status() < 0 for p in map(process.at, range(process.size()))):
            raise ShowerError(GLUINO_DECAY)
        for record in process, event:
            for particle in map(record.at, range(record.size())):
                if particle.statusAbs() == _RESONANCE and particle.colType() and not particle.pol():
                    particle.pol(UNPOLARISED)

    def start_decays(self) -> None:
        pass

    def leave(self, process: Any, event: Any) -> None:
        """The raised charges leave no weight behind."""

    def final_trial(self, size: int, system: System) -> Trial:
        # An antenna of two outgoing partons lists the gluon between them, one in a decay first.
        record = system.record
        between = size + 2 < len(record) and record.status[size + 2] == _FINAL_PRODUCT
        return self._trial(record, size + between, _FINAL_PRODUCT)

    def initial_trial(self, size: int, system: System) -> Trial:
        record = system.record
        return self._trial(record, min(size + 2, len(record) - 1), _INITIAL_EMISSION)

    def _trial(self, record: Record, entry: int, status: int) -> Trial:
        if record.ids[entry] == GLUON and record.status[entry] == status:
            return entry, True, self._rate
        return entry, False, 1.0

    def connect(self, size: int, system: System) -> None:
        """Vincia puts each gluon on the antenna that emitted it."""
