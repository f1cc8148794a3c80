import dataclasses
import gc
import re
import weakref

import numpy as np
import pytest
import pythia8mc
from fixed_borns import born, jets_apart, pythia_for
from pythia_samples import pythia_with
from records import DIJETS, ROOT

from dipolegraphs import DipoleGraphsError, DipoleGraphsWarning, split_file
from dipolegraphs_pythia import ShowerError, attach
from dipolegraphs_pythia.colour import Pattern, hook, install

BARE = ("PartonLevel:MPI = off", "HadronLevel:all = off")
JETS = ("HardQCD:all = on", "PhaseSpace:pTHatMin = 100")
VINCIA = ("PartonShowers:model = 2", "Print:verbosity = 0")


def running(*lines, **options):
    pythia = pythia_with(*lines)
    colour = attach(pythia, **options)
    assert pythia.init()
    return pythia, colour


def exchanged_singlets(pythia, events):
    """In how many events the first incoming quark keeps its colour, alone on its line."""
    count = 0
    for _ in range(events):
        assert pythia.next()
        first, outgoing = pythia.process[3], pythia.process[5]
        count += (first.col(), first.acol()) == (outgoing.col(), outgoing.acol())
    return count


def test_pythias_own_weight_and_cross_section_stay():
    source = "Beams:frameType = 4", f"Beams:LHEF = {DIJETS}"
    (pythia, colour), stock = running(*source), pythia_with(*source, "PartonLevel:all = off")
    assert stock.init()
    weights = []
    for _ in range(15):
        assert pythia.next()
        assert stock.next()
        assert pythia.infoPython().weight() == stock.infoPython().weight()
        weights.append((colour.weight, colour.leading_weight))
    assert pythia.infoPython().sigmaGen() == stock.infoPython().sigmaGen()
    full, leading = np.array(weights).T
    assert np.median(full) == 1
    assert len(set(leading)) == len(leading)
    assert colour.kept is None


def test_the_users_coupling_is_not_left_raised():
    pythia, _ = running(*JETS, *BARE, "SpaceShower:alphaSvalue = 0.125")
    assert pythia.settings.parm("SpaceShower:alphaSvalue") == 0.125
    assert pythia.settings.mode("SpaceShower:alphaSorder") == 1


def test_the_hook_lives_as_long_as_its_pythia_and_no_longer():
    pythia, colour = running(*JETS, *BARE)
    installed = weakref.ref(colour._hook)
    del colour
    gc.collect()
    assert pythia.next()
    assert installed().leading_weight != 1
    del pythia
    gc.collect()
    assert installed() is None


@pytest.mark.parametrize(
    ("lines", "setting"),
    [
        ((), "SpaceShower:dipoleRecoil = off"),
        ((), "TimeShower:MEextended = on"),
        (VINCIA, "Vincia:modeSLC = 0"),
        (VINCIA, "Vincia:interleaveResDec = on"),
    ],
)
def test_each_overridden_setting_is_named(lines, setting):
    pythia = pythia_with(*lines, setting)
    name = setting.split()[0]
    before = pythia.settings.output(name, False)
    with pytest.warns(DipoleGraphsWarning, match=f"{setting} is overridden") as caught:
        attach(pythia)
    assert [each.filename for each in caught] == [__file__]
    assert pythia.settings.output(name, False) != before


def test_a_setting_made_after_attach_is_overridden_too():
    pythia = pythia_with(*JETS, *BARE)
    attach(pythia)
    pythia.readString("SpaceShower:dipoleRecoil = off")
    with pytest.warns(DipoleGraphsWarning, match="dipoleRecoil = off is overridden"):
        assert pythia.init()


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        (["PartonShowers:model = 3"], "Dire"),
        (["TimeShower:globalRecoil = on"], "globalRecoil"),
        (["MultipartonInteractions:allowRescatter = on"], "allowRescatter"),
        (["PartonShowers:model = 2", "Vincia:EWmode = 3"], "EWmode"),
        (["Beams:idA = 1000822080"], "heavy-ion"),
    ],
)
def test_what_cannot_be_corrected_is_refused(lines, reason):
    pythia = pythia8mc.Pythia("", False)
    for line in lines:
        pythia.readString(line)
    with pytest.raises(ShowerError, match=reason):
        attach(pythia)


def test_attach_comes_once_and_before_init():
    pythia = pythia_with(*JETS, *BARE)
    colour = attach(pythia)
    with pytest.raises(ShowerError, match="already"):
        attach(pythia)
    other = pythia8mc.UserHooks()
    pythia.setUserHooksPtr(other)
    assert pythia.init()
    with pytest.raises(ShowerError, match="setUserHooksPtr removes it"):
        _ = colour.weight
    late = pythia_with(*JETS, *BARE)
    late.init()
    with pytest.raises(ShowerError, match=r"before init\(\)"):
        attach(late)


def test_subevents_are_refused(tmp_path):
    split_file(born("u d > u d").write(tmp_path / "in.lhe", 2), tmp_path / "out.lhe")
    with pytest.raises(DipoleGraphsError, match="split"):
        attach(pythia_for(tmp_path / "out.lhe", "default"))


def test_a_w_exchange_is_not_qcd():
    lines = (
        "WeakBosonExchange:ff2ff(t:W) = on",
        "PhaseSpace:pTHatMin = 100",
        "PartonLevel:all = off",
    )
    pythia, colour = running(*lines)
    assert exchanged_singlets(pythia, 20) == 20
    assert not colour.kept_events


def test_orders_overrule_the_file(tmp_path):
    path = jets_apart("u d > u d", 3).write(tmp_path / "in.lhe", 20)
    untagged = pythia_for(path, "default", lines=["PartonLevel:all = off"])
    attach(untagged)
    assert untagged.init()
    assert exchanged_singlets(untagged, 20) == 0
    pythia = pythia_for(path, "default", lines=["PartonLevel:all = off"])
    attach(pythia, orders="QCD=0")
    assert pythia.init()
    assert exchanged_singlets(pythia, 20) > 15


def test_a_born_without_amplitudes_is_counted_with_the_reason():
    lines = "LeptoQuark:gg2LQLQbar = on", "42:m0 = 500", *BARE
    pythia = pythia_with(*lines)
    colour, other = attach(pythia), pythia8mc.UserHooks()
    pythia.addUserHooksPtr(other)
    assert pythia.init()
    with pytest.warns(DipoleGraphsWarning, match="process 3203 are not known") as caught:
        assert all(pythia.next() for _ in range(3))
    assert len(caught) == 1
    assert colour.kept_events == {colour.kept: 3}


def test_the_starting_graph_is_drawn_and_passed_on_to_decays():
    """q q~ > t t~ has one leading flow. The other fills its dead zone, in a ninth of the events."""
    pythia, colour = running(
        "Top:qqbar2ttbar = on", "PhaseSpace:pTHatMin = 400", "PartonLevel:all = off"
    )
    others = 0
    for _ in range(300):
        assert pythia.next()
        record = pythia.process
        tops = [record[5], record[6]]
        other = {top.col() for top in tops} == {top.acol() for top in tops}
        assert (colour.leading_weight == 0) == other
        others += other
        for top in tops:
            (bottom,) = (record[k] for k in top.daughterList() if record[k].isQuark())
            assert (bottom.col(), bottom.acol()) == (top.col(), top.acol())
    assert 18 < others < 52


def test_a_restarted_evolution_starts_afresh(tmp_path, monkeypatch):
    factors, veto = [], hook.weighted_veto

    def noted(*arguments):
        factors.append(veto(*arguments))
        return factors[-1]

    class Again(pythia8mc.UserHooks):
        tries = 0

        def canVetoPartonLevelEarly(self):
            return True

        def retryPartonLevel(self):
            return True

        def doVetoPartonLevelEarly(self, _event):
            self.tries += 1
            self.last_try, factors[:] = factors[:], []
            return self.tries % 2 == 1

    monkeypatch.setattr(hook, "weighted_veto", noted)
    pythia = pythia_for(born("u d > u d").write(tmp_path / "in.lhe", 3), "default", cut=300)
    colour, again = install(pythia, Pattern.FULL), Again()
    colour.headroom = 0  # so that the weights differ from 1
    pythia.addUserHooksPtr(again)
    assert pythia.init()
    for _ in range(3):
        assert pythia.next()
        _, weight, leading = np.prod(again.last_try, axis=0)
        assert weight != 1
        assert (colour.weight, colour.leading_weight) == pytest.approx((weight, leading))
    assert again.tries == 6


def test_variations_switch_the_enhancement_off():
    pythia = pythia_with(*JETS, *BARE, "UncertaintyBands:doVariations = on")
    attach(pythia)
    with pytest.warns(DipoleGraphsWarning, match="cannot be enhanced"):
        assert pythia.init()
    assert pythia.next()
    assert not pythia.settings.flag("Enhancements:doEnhance")
    assert pythia.infoPython().weight() == 1


@pytest.mark.parametrize("shower", [(), VINCIA], ids=["default", "vincia"])
@pytest.mark.parametrize("process", ["Top:gg2ttbar = on", "SoftQCD:nonDiffractive = on"])
def test_every_system_of_a_whole_event_is_corrected(process, shower, monkeypatch):
    seen, probabilities = set(), hook.ColourHook._probabilities

    def noted(self, system, gluon, rate):
        if self._event:
            seen.add((system.incoming, system.number > 0, bool(system.born.size)))
        return probabilities(self, system, gluon, rate)

    monkeypatch.setattr(hook.ColourHook, "_probabilities", noted)
    pythia, colour = running(process, *shower, "Beams:eCM = 2000", "Random:setSeed = on")
    assert all(pythia.next() for _ in range(4))
    decays = {(1, True, True)} if "Top" in process else set()
    assert seen == {(2, False, True), (2, True, True), *decays}
    assert colour.kept is None


def test_a_decay_into_two_coloured_particles_keeps_its_weight_and_its_mothers():
    lines = "ExcitedFermion:ug2uStar = on", "4000002:onMode = off", "4000002:onIfAny = 21"
    pythia, colour = running(*lines, *BARE)
    for _ in range(10):
        assert pythia.next()
        assert colour.weight == 1
        for record in (pythia.process, pythia.event):
            products = [p for p in map(record.at, range(6, record.size())) if p.statusAbs() == 23]
            assert [p.mother2() for p in products] == [0, 0]


def test_one_channel_alone_is_not_taken_for_the_whole_amplitude():
    """In u u~ > u u~ by annihilation alone, colour mostly flows from quark to quark."""
    lines = "HardQCD:qqbar2qqbarNew = on", "HardQCD:nQuarkNew = 2", "PhaseSpace:pTHatMin = 100"
    pythia, _ = running(*lines, "PartonLevel:all = off")
    assert exchanged_singlets(pythia, 150) > 120


def test_vincia_gets_no_top_of_helicity_zero(tmp_path):
    """MadGraph writes them so, and Vincia would never end. This stops before the shower."""

    class Stop(pythia8mc.UserHooks):
        def canVetoMPIStep(self):
            return True

        def doVetoMPIStep(self, _interactions, event):
            self.helicities = [event[k].pol() for k in range(event.size()) if event[k].id() == 6]
            return True

    path = born("t > b w+").write(tmp_path / "in.lhe", 1)
    path.write_text(re.sub(r"(?m)^(6 2 .*) 9$", r"\1 0", path.read_text()))
    for attached, expected in (False, 0), (True, 9):
        pythia, stop = pythia_for(path, "vincia"), Stop()
        if attached:
            attach(pythia)
        pythia.addUserHooksPtr(stop)
        assert pythia.init()
        pythia.next()
        assert stop.helicities == [expected]


def test_a_boson_that_pythia_decays_leaves_the_files_amplitudes_in_force():
    source = ROOT / "tests" / "data" / "reported" / "electroweak-without-card.lhe"
    leptons = "23:onMode = off", "23:onIfAny = 11"
    pythia, colour = running("Beams:frameType = 4", f"Beams:LHEF = {source}", *leptons, *BARE)
    with pytest.warns(DipoleGraphsWarning, match="split as electroweak exchange"):
        assert all(pythia.next() for _ in range(5))
    assert not colour.kept_events


def test_a_sample_with_subtraction_terms_is_refused(tmp_path):
    path = born("u u~ > e+ e-").write(tmp_path / "in.lhe", 2)
    card = "<header>\n<MGRunCard>\n PYTHIA8 = parton_shower\n 3 = ickkw\n</MGRunCard>\n</header>\n"
    path.write_text(path.read_text().replace("<init>", f"{card}<init>"))
    with pytest.raises(ShowerError, match="FxFx merging: its events subtract"):
        attach(pythia_for(path, "default"))


def test_a_top_decay_without_its_w_is_two_dipoles(tmp_path):
    top = born("t > b w+")
    w = pythia8mc.Vec4(*top.momenta[5, 1:], top.momenta[5, 0])
    up = pythia8mc.Vec4(0, 0, w.mCalc() / 2, w.mCalc() / 2)
    up.bst(w)
    up = np.array([up.e(), up.px(), up.py(), up.pz()])
    point = dataclasses.replace(
        top,
        ids=[*top.ids[:5], 2, -1],
        momenta=np.vstack([top.momenta[:5], up, top.momenta[5] - up]),
        mothers=[*top.mothers, 2],
        flows=[[*top.flows[0][:5], (502, 0), (0, 502)]],
    )
    pythia = pythia_for(point.write(tmp_path / "in.lhe", 2), "default", cut=1e3)
    colour = attach(pythia)
    assert pythia.init()
    assert all(pythia.next() for _ in range(2))
    assert pythia.infoPython().nFSRinRes() > 0
    assert not colour.kept_events


def test_a_gluino_decay_is_refused_before_vincia_crashes(tmp_path):
    tags = [(0, 0), (0, 0), (501, 502), (502, 501), (501, 502), (0, 0)]
    ids = [-11, 11, 1000021, 1000021, 21, 1000022]
    point = dataclasses.replace(born("t > b w+"), ids=ids, flows=[tags])
    pythia = pythia_for(point.write(tmp_path / "in.lhe", 1), "vincia")
    attach(pythia)
    assert pythia.init()
    with pytest.raises(ShowerError, match="decay of a gluino"):
        pythia.next()
