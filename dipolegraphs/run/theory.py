"""Which amplitudes describe a sample: model and orders, from its cards and the settings."""

from dataclasses import replace

from dipolegraphs.amplitudes import Model, Orders, Process, UnsupportedProcess, find_process
from dipolegraphs.amplitudes.particles import BOTTOM, GLUON, HIGGS, W, Z
from dipolegraphs.errors import SettingsError
from dipolegraphs.run.madgraph import Cards, ProcessLine
from dipolegraphs.run.settings import Settings
from dipolegraphs.subevents.particles import NAMES, name_of
from dipolegraphs.subevents.systems import System

_JET_NAMES = {"p", "j"} | {
    name for pdg, name in NAMES.items() if abs(pdg) <= BOTTOM or pdg == GLUON
}
_AMBIGUOUS_HIGGS = (
    "a Higgs with four or more light partons may be gluon or boson fusion; "
    "for boson fusion set orders: QCD=0, or QCD=n with n extra jets"
)


class Theory:
    """The settings win over the file's cards, and those over the defaults."""

    def __init__(self, cards: Cards, settings: Settings) -> None:
        self.cards = cards
        self._orders = settings.coupling_orders
        parameters = dict(cards.parameters)
        if {"alpha_inverse", "fermi_constant", "mz"} & settings.model.keys():
            parameters.pop("mw", None)  # The file's value followed from the file's inputs.
        try:
            self.model = Model(**(parameters | dict(settings.model)))
        except ValueError as error:
            raise SettingsError(f"model: with the file's own parameters, {error}") from None
        sources = [("the settings", settings.model), ("the file's <slha> block", cards.parameters)]
        self.parameters_from = (
            ", then ".join(name for name, given in sources if given) or "the defaults"
        )
        if settings.orders:
            self.orders_from = f"the settings ({settings.orders})"
        else:
            self.orders_from = (
                "the process card" if cards.process_lines else "the lowest order in alpha"
            )
        self._caveats: set[str] = set()

    @property
    def warnings(self) -> list[str]:
        """Where the amplitudes used so far may differ from the generator's."""
        return sorted(self._caveats)

    def process_of(self, system: System) -> tuple[Process, tuple[int, ...]]:
        """The amplitudes of a system of four or more partons, or UnsupportedProcess."""
        line = None if self._orders else self._card_line(system)
        orders = _orders_for(line, system) if line else self._orders
        ids = tuple(leg.outgoing_pdg for leg in system.legs)
        doubt = self._doubt(system, line)
        if sum(leg.incoming for leg in system.legs) != 2:
            raise UnsupportedProcess("it does not have two incoming particles")
        try:
            process, order = find_process(
                ids, tuple(leg.massive for leg in system.legs), self.model, orders
            )
        except UnsupportedProcess:
            if doubt:
                raise UnsupportedProcess(doubt) from None
            raise
        if not process.provider:
            if doubt:
                raise UnsupportedProcess(doubt)
            self._note_caveats(line)
        return process, order

    def _card_line(self, system: System) -> ProcessLine | None:
        """Lines may share a process number, and then their particles decide."""
        return min(
            self.cards.process_lines,
            key=lambda line: (
                line.id != system.process_id,
                sum(name in _JET_NAMES for name in line.final) != system.jets,
                -sum(name_of(leg.pdg) in line.initial + line.final for leg in system.legs),
                abs(line.legs - len(system.legs)),
            ),
            default=None,
        )

    def _doubt(self, system: System, line: ProcessLine | None) -> str | None:
        """Why tree-level Standard Model amplitudes, even if they exist, may be the wrong ones."""
        if unknown := [pdg for pdg in system.resonances if pdg not in NAMES]:
            return f"the resonance {unknown[0]} is outside the Standard Model"
        if self._orders:
            return None
        if line and line.loop_induced:
            return "the process card makes it loop-induced"
        higgs = any(leg.pdg == HIGGS for leg in system.legs)
        explained = line and self.cards.standard_model
        if higgs and sum(leg.light for leg in system.legs) >= 4 and not explained:
            return _AMBIGUOUS_HIGGS
        return None

    def _note_caveats(self, line: ProcessLine | None) -> None:
        if not self.cards.standard_model:
            self._caveats.add(
                f"the file was made with the model '{self.cards.model_name}', "
                "but its fractions come from Standard Model amplitudes"
            )
        if line and line.selects_diagrams:
            self._caveats.add(
                f"'{line.text}' selects diagrams, but its fractions come from all at its orders"
            )
        if line and line.squared_orders:
            self._caveats.add(
                f"'{line.text}' bounds the squared amplitude, "
                "but its fractions come from the nearest bounds on the amplitude"
            )


def _orders_for(line: ProcessLine, system: System) -> Orders | None:
    """The line's orders, less or plus the decay vertices by which the system differs from it."""
    orders = line.orders
    if orders is None or (line.has_decays and system.resonances):
        return None
    if line.nlo:  # A real emission adds a leg too, so count the bosons that have decayed.
        decays = sum(name in ("z", "w+", "w-") for name in line.final)
        decays -= sum(abs(leg.pdg) in (Z, W) for leg in system.legs)
    else:
        decays = len(system.legs) - line.legs
    return replace(
        orders,
        qed_min=max(orders.qed_min + decays, 0),
        qed_max=None if orders.qed_max is None else max(orders.qed_max + decays, 0),
    )
