"""Which amplitudes describe a sample: model and orders, from its cards and the settings."""

from dataclasses import replace

from dipolegraphs.amplitudes import Model, Orders, Process, UnsupportedProcess, find_process
from dipolegraphs.errors import SettingsError
from dipolegraphs.events.production import System
from dipolegraphs.madgraph.cards import Cards, ProcessLine
from dipolegraphs.models.fields import HIGGS, PHOTON
from dipolegraphs.models.particles import NAMES, name_of
from dipolegraphs.provenance.card_orders import matching_line, orders_for
from dipolegraphs.settings.options import Settings

_AMBIGUOUS_HIGGS = (
    "a Higgs with four or more light partons may be gluon or boson fusion; "
    "set orders to QCD=0 for boson fusion (QCD=n with n extra jets), "
    "or install an amplitude plugin for gluon fusion"
)


class AmplitudeChoice:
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
        self.guesses_orders = not (settings.orders or cards.process_lines)
        self._caveats: set[str] = set()

    @property
    def warnings(self) -> list[str]:
        """Where the amplitudes used so far may differ from the generator's."""
        return sorted(self._caveats)

    def process_of(self, system: System) -> tuple[Process, tuple[int, ...]]:
        """The amplitudes of a system of four or more partons, or UnsupportedProcess."""
        line = None if self._orders else matching_line(self.cards.process_lines, system)
        orders = orders_for(line, system) if line else self._orders
        doubt = self._doubt(system, line, orders)
        if sum(leg.incoming for leg in system.legs) != 2:
            raise UnsupportedProcess("it does not have two incoming particles")
        try:
            process, order = self.find(system, orders)
        except UnsupportedProcess as error:
            if doubt:
                raise UnsupportedProcess(doubt) from None
            if line and line.squared_orders:
                raise UnsupportedProcess(f"the card selects interference terms: {error}") from None
            raise
        if not process.provider:
            if doubt:
                raise UnsupportedProcess(doubt)
            self._note_caveats(line)
        return process, order

    def find(self, system: System, orders: Orders | None) -> tuple[Process, tuple[int, ...]]:
        """The amplitudes at the given orders, with no guards."""
        # MadGraph zeroes the width of a boson that it leaves for another program to decay.
        widths = {f"width_{name_of(pdg)[0]}" for pdg in system.leptonic if pdg != PHOTON}
        missing = {name: getattr(Model, name) for name in widths if not getattr(self.model, name)}
        model = replace(self.model, **missing) if missing else self.model
        ids = tuple(leg.outgoing_pdg for leg in system.legs)
        return find_process(ids, tuple(leg.massive for leg in system.legs), model, orders)

    def _doubt(self, system: System, line: ProcessLine | None, orders: Orders | None) -> str | None:
        """Why tree-level Standard Model amplitudes, even if they exist, may be the wrong ones."""
        if unknown := [pdg for pdg in system.resonances if pdg not in NAMES]:
            return f"the resonance {unknown[0]} is outside the Standard Model"
        if HIGGS in system.resonances:
            return "its partons are a Higgs decay, which our amplitudes mix with other diagrams"
        if self._orders:
            return None
        if line and line.loop_induced:
            return "the process card makes it loop-induced"
        light = sum(leg.light for leg in system.legs)
        if light < 4 or all(leg.pdg != HIGGS for leg in system.legs):
            return None
        # Gluon fusion takes light - 2 powers of g_s.
        boson_fusion = orders and orders.qcd_max is not None and orders.qcd_max < light - 2
        return None if line and (self.cards.standard_model or boson_fusion) else _AMBIGUOUS_HIGGS

    def _note_caveats(self, line: ProcessLine | None) -> None:
        if not self.cards.standard_model:
            self._caveats.add(
                f"the file was made with the model '{self.cards.model_name}', "
                "but its fractions come from Standard Model amplitudes"
            )
        if line and line.selects_diagrams:
            self._caveats.add(
                f"'{line.text}' selects diagrams, but its fractions come from all diagrams "
                "of the nearest coupling orders"
            )
        if line and line.squared_orders:
            self._caveats.add(
                f"'{line.text}' bounds the squared amplitude, "
                "but its fractions come from the nearest bounds on the amplitude"
            )
