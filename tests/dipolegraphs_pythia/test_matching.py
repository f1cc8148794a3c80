import re
import subprocess
import sys

import numpy as np
import pytest
import pythia8mc
from pythia_samples import (
    FAST,
    REPORTED,
    final_momenta,
    read_hepmc,
    stock_events,
    stock_pythia,
    two_to_two,
    write_events,
)
from split_files import run

from dipolegraphs_pythia import ShowerRun, shower, shower_files

BARE = ("PartonLevel:MPI = off", "HadronLevel:all = off")
MLM_CARD = " 1 = ickkw\n 10 = xqcut"
FOR_HERWIG = REPORTED / "mcatnlo-wrong-shower-card.lhe"
POWHEG = "<!-- file generated with POWHEG-BOX-V2 -->"
DRELL_YAN = two_to_two((2, -2, 12, -12), ("501 0", "0 501", "0 0", "0 0"))


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def z_jets(tmp_path, card=MLM_CARD, copies=10):
    """Z with no jet or two."""
    text = (REPORTED / "mlm-lhef1-scale-line.lhe").read_text().replace(MLM_CARD, card)
    text = text.replace("generate p p", "generate p p > l+ l-\nadd process p p")
    events = "".join(re.findall("<event>.*?</event>\n", text, re.DOTALL))
    path = tmp_path / "in.lhe"
    path.write_text(text.replace(events, events * copies))
    return path


def for_pythia(tmp_path, more=""):
    path = tmp_path / "nlo.lhe"
    text = FOR_HERWIG.read_text()
    path.write_text(text.replace("HERWIG6 = parton_shower", f"PYTHIA8 = parton_shower\n{more}"))
    return path


def test_mlm_vetoes_what_stock_pythia_vetoes(tmp_path):
    path = z_jets(tmp_path)
    matching = (
        *("JetMatching:merge = on", "JetMatching:setMad = off", "JetMatching:qCut = 15"),
        *("JetMatching:nJetMax = 2", "JetMatching:coneRadius = 1", "JetMatching:etaJetMax = 1000"),
        "Beams:setProductionScalesFromLHEF = on",
    )
    stock = stock_events(path, *BARE, *matching, hook=pythia8mc.JetMatchingMadgraph())
    expected = [pythia and final_momenta(pythia).tolist() for pythia in stock]
    assert 5 < expected.count(None) < 25

    def showered():
        borns = shower(path, stock=True, pythia=BARE)
        return [born.subevents[0].momenta.tolist() if born.subevents else None for born in borns]

    assert showered() == expected
    path.write_text(path.read_text().replace('version="1.0"', 'version="3.0"'))
    assert showered() == expected  # as in files that release 0.1 has split


def test_the_last_event_of_a_matched_run_has_the_cross_section(tmp_path):
    command = "shower", z_jets(tmp_path), "--full-colour", "--matching-scale", "20", "-o", "-"
    done = subprocess.run(
        [sys.executable, "-m", "dipolegraphs", *command, *FAST], capture_output=True, text=True
    )
    assert "MLM matching at JetMatching:qCut = 20 GeV" in done.stderr
    assert done.stdout.endswith("END_EVENT_LISTING\n\n")
    (tmp_path / "out.hepmc").write_text(done.stdout)
    events = read_hepmc(tmp_path / "out.hepmc")
    assert f"{30 - len(events)} were vetoed" in done.stderr
    sums = np.sum([event.weights for event in events], axis=0)
    assert [events[-1].cross_section.xsec(k) for k in (0, 1)] == pytest.approx(sums / 30)


def test_ckkwl_gives_the_weights_of_stock_pythia(tmp_path):
    path = z_jets(tmp_path, " 0 = ickkw\n 12 = ktdurham")
    merging = (
        *("Merging:doKTMerging = on", "Merging:TMS = 12", "Merging:nJetMax = 2"),
        *("Merging:Process = pp>e+e-", "Merging:includeWeightInXsection = off"),
    )
    stock = stock_events(path, *BARE, *merging)
    expected = [3750.8 * pythia.infoPython().mergingWeight() if pythia else 0 for pythia in stock]
    assert len(set(expected)) > 2
    borns = shower(path, stock=True, pythia=BARE)
    assert [sum(each.weight for each in born.subevents) for born in borns] == pytest.approx(
        expected
    )
    assert shower_files(path, full_colour=True, pythia=BARE).effective_sample_size > 0.95


def hardest_emissions(path, **settings):
    quiet = [*BARE, "PartonLevel:FSR = off", "PartonLevel:Remnants = off", "Check:event = off"]
    events = (born.subevents[0] for born in shower(path, pythia=quiet, **settings))
    return np.array([np.hypot(*each.momenta[2:, 1:3].T).max(initial=0) for each in events])


@pytest.mark.filterwarnings("ignore:this sample is made for POWHEG")
@pytest.mark.parametrize("mode", ["stock", "full_colour"])
def test_powheg_fills_the_region_below_scalup_and_no_more(tmp_path, mode):
    path = write_events(tmp_path / "in.lhe", [("", DRELL_YAN)] * 60, header=POWHEG)
    path.write_text(path.read_text().replace(" 1 2 100 ", " 1 2 20 "))
    vetoed = hardest_emissions(path, **{mode: True})
    # Later emissions turn earlier ones a little.
    assert 18 < np.quantile(vetoed, 0.95) < vetoed.max() < 26
    if mode == "stock":
        assert hardest_emissions(path, stock=True, matching="none").max() > 60


def test_mc_at_nlo_gets_the_shower_that_it_subtracts(tmp_path):
    path = for_pythia(tmp_path)
    needed = (
        *("SpaceShower:pTmaxMatch = 1", "SpaceShower:MEcorrections = off"),
        *("TimeShower:MEcorrections = off", "TimeShower:weightGluonToQuark = 1"),
        *("TimeShower:globalRecoil = on", "TimeShower:limitPTmaxGlobal = on"),
        *("TimeShower:nMaxGlobalRecoil = 1", "TimeShower:globalRecoilMode = 2"),
        "TimeShower:nMaxGlobalBranch = 1",
    )
    ours = shower(path, unsplit=True, pythia=BARE)
    for born, pythia in zip(ours, stock_events(path, *BARE, *needed), strict=True):
        assert np.array_equal(born.subevents[0].momenta, final_momenta(pythia))
    forced = run("shower", path, "--full-colour", "--force-nlo", *FAST)
    assert (forced.exit_code, "not accurate to NLO" in forced.stderr) == (0, True)
    with ShowerRun(for_pythia(tmp_path, "3 = ickkw\n8 = ptj"), stock=True) as fxfx:
        assert {"JetMatching:qCutME = 8.0", "JetMatching:qCut = 16.0"} < set(fxfx.pythia_lines)
        assert set(needed) < set(fxfx.pythia_lines)


@pytest.mark.parametrize(
    ("make", "options", "complaint"),
    [
        (lambda _: FOR_HERWIG, ["--stock"], "made for the shower HERWIG6"),
        (for_pythia, ["--full-colour"], "would break the matching"),
        (for_pythia, ["--stock", "--shower-model", "vincia"], "Vincia cannot"),
        (lambda p: for_pythia(p, "4 = ickkw"), ["--stock"], "UNLOPS"),
        (z_jets, ["--stock", "--matching-scale", "5"], "below the sample's own cut of 10"),
        (z_jets, ["--stock", "--set", "Merging:TMS = 20"], "no effect on a run with MLM"),
        (lambda p: z_jets(p, "0 = ickkw"), ["--stock"], "counts twice"),
        (lambda p: z_jets(p, "1 = ickkw"), ["--stock"], "add --matching-scale"),
        (lambda p: z_jets(p, "9 = ptlund"), ["--stock", "--shower-model", "vincia"], "Vincia's"),
    ],
)
def test_refusals(tmp_path, make, options, complaint):
    result = run("shower", make(tmp_path), *options)
    assert result.exit_code in (1, 2)
    assert complaint in result.stderr


@pytest.mark.parametrize(
    ("card", "option", "complaint"),
    [(MLM_CARD, "--scheme=exact", "would miss"), ("12 = ktdurham", "--rings", "no history")],
)
def test_subevents_that_merging_would_misread_are_refused(tmp_path, card, option, complaint):
    splitting = "split", z_jets(tmp_path, card, copies=1), "-o", "out.lhe", option
    assert complaint in run(*splitting, "--shower", "pythia").stderr
    assert run(*splitting).exit_code == 0
    assert complaint in run("shower", "out.lhe").stderr


def card_of(source, name="out"):
    result = run("split", source, "-o", f"{name}.lhe", "--shower", "pythia")
    assert result.exit_code == 0
    return stock_pythia(f"{name}.cmnd", *BARE)


def test_cards_hold_the_matching_and_a_seed(tmp_path):
    mlm = card_of(z_jets(tmp_path, copies=1))
    assert (mlm.parm("JetMatching:qCut"), mlm.mode("JetMatching:nJetMax")) == (15, 2)
    assert mlm.flag("JetMatching:merge")
    ckkwl = card_of(z_jets(tmp_path, "12 = ktdurham", copies=1), "ckkwl")
    assert (ckkwl.parm("Merging:TMS"), ckkwl.flag("Merging:doKTMerging")) == (12, True)
    assert ckkwl.next()
    powheg = card_of(write_events(tmp_path / "in.lhe", [("", DRELL_YAN)], header=POWHEG), "powheg")
    assert (powheg.mode("POWHEG:veto"), powheg.mode("SpaceShower:pTmaxMatch")) == (1, 2)
    nlo = card_of(for_pythia(tmp_path), "subtracted")
    assert (nlo.flag("TimeShower:globalRecoil"), nlo.flag("SpaceShower:dipoleRecoil")) == (1, 0)
    assert mlm.flag("Random:setSeed")
    assert len({each.mode("Random:seed") for each in (mlm, ckkwl, powheg, nlo)}) == 4


def test_no_card_is_written_for_another_shower_s_sample(tmp_path):
    result = run("split", FOR_HERWIG, "-o", "out.lhe", "--shower", "pythia")
    assert (result.exit_code, "HERWIG6" in result.stderr) == (1, True)
    assert not list(tmp_path.iterdir())
