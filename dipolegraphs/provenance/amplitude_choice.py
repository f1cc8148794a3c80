"""Which amplitudes describe a sample: model and orders, from its cards and the settings."""

from dataclasses import dataclass, replace

from dipolegraphs.amplitudes import Model, Orders, UnsupportedProcess
from dipolegraphs.events.production import System
from dipolegraphs.madgraph.cards import Cards, ProcessLine
from dipolegraphs.models.fields import BOTTOM, HIGGS, PHOTON
from dipolegraphs.models.orders import GLUON_FUSION, LOWEST
from dipolegraphs.models.particles import NAMES, name_of
from dipolegraphs.models.theories import model_warnings, theory_of
from dipolegraphs.provenance.candidates import Candidate, amplitudes_at
from dipolegraphs.provenance.card_orders import foreign_propagator, matching_line, orders_for
from dipolegraphs.provenance.families import Family
from dipolegraphs.settings.options import Settings
from dipolegraphs.subevents.casimirs import MOST_PARTONS
from dipolegraphs.subevents.plans import Source

_AMBIGUOUS_HIGGS = (
    "a Higgs with four or more light partons may be gluon or boson fusion, and its colour "
    "tags do not say which; set orders to QCD=0 for boson fusion (QCD=n with n extra jets), "
    "or to 'HIG=1 QED=0' for gluon fusion"
)


@dataclass(frozen=True)
class Verdict:
    """What a family's colour tags show. By default, nothing against the presumed amplitudes."""

    candidate: Candidate | None = None  # to use in their place
    kept: str | None = None  # why no amplitudes will do
    warning: str | None = None


class AmplitudeChoice:
    """The settings win over the file's cards, and those over the defaults.

    Where that leaves a guess, `verdicts` may overrule it: for a family, or for one of its
    subprocesses by name.
    """

    def __init__(self, cards: Cards, settings: Settings) -> None:
        self.cards = cards
        self._orders = settings.coupling_orders
        self.model = model = settings.model_with(cards)
        # What the events' records cannot say of the particles that the Standard Model lacks.
        known = theory_of(model).particles if model.ufo else {}
        self.particles = {pdg: each for pdg, each in known.items() if pdg not in NAMES}
        own_card = settings.param_card or (model.ufo and model.ufo.card != cards.slha)
        from_file = cards.slha if model.ufo else cards.parameters and settings.model is not model
        sources = [
            ("the settings", settings.model),
            ("the parameter card", own_card),
            ("the file's <slha> block", from_file and not own_card),
        ]
        self.parameters_from = (
            ", then ".join(name for name, given in sources if given) or "the defaults"
        )
        if settings.orders:
            self._presumed_from = f"the settings ({settings.orders})"
        else:
            self._presumed_from = (
                "the process card" if cards.process_lines else "the lowest order in alpha"
            )
        self.guesses_orders = not (settings.orders or cards.process_lines)
        self.verdicts: dict[tuple[Family, str | None], Verdict] = {}
        self._caveats = set(model_warnings(model))

    @property
    def is_extended(self) -> bool:
        """Whether the model has more than the Standard Model's vertices."""
        return bool(self.model.ufo) or self.model.for_orders(self._orders).heft

    @property
    def warnings(self) -> list[str]:
        """Where the amplitudes used so far may differ from the generator's."""
        return sorted(self._caveats)

    @property
    def orders_from(self) -> str:
        chosen = {each.candidate.name for each in self.verdicts.values() if each.candidate}
        if not chosen:
            return self._presumed_from
        by_tags = f"the sample's colour tags ({', '.join(sorted(chosen))})"
        others = any(not each.candidate for each in self.verdicts.values())
        return by_tags + f", or else {self._presumed_from}" * others

    def family_on_trial(self, system: System) -> Family | None:
        """The system's family, if its tags can tell something that nobody has stated."""
        if system.fault or not system.tagged or system.partons <= MOST_PARTONS:
            return None
        family = Family.of(system)
        # Only in 2 > 2 do all generators agree on the graphs; MadGraph does with four partons.
        size = len(system.legs) if self._has_model else system.partons
        if family.has_one_order and (size > 4 or self._follows_card):
            return None
        line = self._line(system)
        doubt = self._doubt(system, line, orders_for(line, system) if line else None)
        return family if self._is_guess(line) and doubt in (None, _AMBIGUOUS_HIGGS) else None

    def process_of(self, system: System) -> Source:
        """The amplitudes of a system of four or more partons, or UnsupportedProcess."""
        family, line = Family.of(system), self._line(system)
        verdict = self.verdicts.get((family, system.name)) or self.verdicts.get(
            (family, None), Verdict()
        )
        if verdict.kept:
            raise UnsupportedProcess(verdict.kept)
        if verdict.candidate:
            source = self.of_candidate(verdict.candidate, system)
            self._caveats.add(
                f"events were split as {verdict.candidate.name}, which is what their colour tags "
                "show; --orders overrules that"
            )
        else:
            source = self._presumed_or_gluon_fusion(system, line)
        if verdict.warning:
            self._caveats.add(verdict.warning)
        if not source.process.provider:
            self._note_caveats(line)
        return source._replace(guessed=self._is_guess(line))

    def _presumed_or_gluon_fusion(self, system: System, line: ProcessLine | None) -> Source:
        """Gluon fusion needs no evidence where a Higgs has nothing else to couple to."""
        try:
            return self.presumed(system)
        except UnsupportedProcess:
            others = [leg.pdg for leg in system.legs if not leg.light or abs(leg.pdg) == BOTTOM]
            if (
                self._orders
                or line
                or self.model.ufo
                or others != [HIGGS]
                or system.quark_lines > 1
                or system.resonances
            ):
                raise
        _need_two_incoming(system)
        return self.find(system, GLUON_FUSION)

    def presumed(self, system: System) -> Source:
        """The amplitudes that the settings, the cards or the defaults give, whatever the tags."""
        line = self._line(system)
        orders = orders_for(line, system) if line else self._orders
        doubt = self._doubt(system, line, orders)
        _need_two_incoming(system)
        if new := tuple(str(pdg) for pdg in system.resonances if pdg in self.particles):
            orders = orders or LOWEST
            orders = replace(orders, selection=replace(orders.selection, required=(new,)))
        try:
            source = self.find(system, orders)
        except UnsupportedProcess as error:
            raise UnsupportedProcess(self._with_advice(doubt or str(error), system)) from None
        if doubt and not source.process.provider:
            raise UnsupportedProcess(self._with_advice(doubt, system))
        return source

    def _with_advice(self, reason: str, system: System) -> str:
        new = any(
            pdg not in NAMES for pdg in (*system.resonances, *(leg.pdg for leg in system.legs))
        )
        if self.model.ufo or (self._has_model and not new):
            return reason
        if self.cards.model_name:
            return f"{reason}; give the folder of its model '{self.cards.model_name}' with --ufo"
        return f"{reason}; give the folder of its model with --ufo"

    def of_candidate(self, candidate: Candidate, system: System) -> Source:
        _need_two_incoming(system)
        return Source(*candidate.find(system, self._model_for(system)))

    def find(self, system: System, orders: Orders | None) -> Source:
        """The amplitudes at the given orders, with no guards."""
        return Source(*amplitudes_at(system, self._model_for(system), orders))

    def _model_for(self, system: System) -> Model:
        # MadGraph zeroes the width of a boson that it leaves for another program to decay.
        widths = {f"width_{name_of(pdg)[0]}" for pdg in system.leptonic if pdg != PHOTON}
        missing = {name: getattr(Model, name) for name in widths if not getattr(self.model, name)}
        return replace(self.model, **missing) if missing else self.model

    def _line(self, system: System) -> ProcessLine | None:
        return None if self._orders else matching_line(self.cards.process_lines, system)

    @property
    def _follows_card(self) -> bool:
        return bool(self.cards.process_lines) and self._has_model

    @property
    def _has_model(self) -> bool:
        """Whether we have the model that the process card imports, if it imports one."""
        return self.cards.standard_model or bool(self.model.ufo)

    def _is_guess(self, line: ProcessLine | None) -> bool:
        """Unless the settings state the orders, or a card does that we can follow to the letter."""
        stated = line and line.orders and not (line.has_decays or line.polarised)
        return not (self._orders or (stated and self._follows_card))

    def _doubt(self, system: System, line: ProcessLine | None, orders: Orders | None) -> str | None:
        """Why tree-level Standard Model amplitudes, even if they exist, may be the wrong ones."""
        if unknown := [pdg for pdg in system.resonances if pdg not in (*NAMES, *self.particles)]:
            return f"the resonance {unknown[0]} is outside the Standard Model"
        if HIGGS in system.resonances:
            return "its partons are a Higgs decay, which our amplitudes mix with other diagrams"
        if self._orders:
            return None
        if line and line.loop_induced:
            return "the process card makes it loop-induced"
        if line and not self._has_model and (name := foreign_propagator(line)):
            return f"the process card makes it through '{name}', outside the Standard Model"
        if not system.higgs_with_jets or self.model.ufo:
            return None
        # Gluon fusion takes light - 2 powers of g_s.
        light = sum(leg.light for leg in system.legs)
        boson_fusion = orders and orders.qcd_max is not None and orders.qcd_max < light - 2
        return None if line and (self.cards.standard_model or boson_fusion) else _AMBIGUOUS_HIGGS

    def _note_caveats(self, line: ProcessLine | None) -> None:
        if not self._has_model:
            self._caveats.add(
                f"the file was made with the model '{self.cards.model_name}', but its fractions "
                "come from Standard Model amplitudes; give that model's folder with --ufo"
            )
        if line and line.polarised:
            self._caveats.add(
                f"'{line.text}' selects polarisations, but its fractions come from their sum"
            )


def _need_two_incoming(system: System) -> None:
    if sum(leg.incoming for leg in system.legs) != 2:
        raise UnsupportedProcess("it does not have two incoming particles")
