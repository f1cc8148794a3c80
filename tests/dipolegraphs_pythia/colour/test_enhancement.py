"""A quick, seeded run of benchmarks/cancellation.py, and the coupling that it rests on."""

from types import SimpleNamespace

import numpy as np
import pytest
import pythia8mc
from pythia_samples import load_script, pythia_with

from dipolegraphs_pythia.colour import Pattern, install
from dipolegraphs_pythia.colour.coupling import Coupling
from dipolegraphs_pythia.colour.final_coupling import FinalCoupling

cancellation = load_script("benchmarks/cancellation.py")


@pytest.mark.parametrize(("shower", "events"), [("default", 250), ("vincia", 80)])
def test_the_enhancement_and_the_veto_cancel(shower, events):
    """Without the veto, either kind of branching is at least a fifth more frequent."""
    pulls = cancellation.compare("top pairs", shower, events, ["PartonLevel:MPI = off"])
    for name in ("initial-state branchings", "final-state branchings"):
        ratio, error = pulls[name]
        assert error < 0.07
        assert ratio == pytest.approx(1, abs=2.5 * error)


@pytest.mark.parametrize(("order", "cmw"), [(1, False), (2, False), (2, True)])
def test_the_raised_coupling_is_vetoed_down_to_pythias(order, cmw):
    pythia = pythia8mc.Pythia("", False)
    pythia.settings.mode("SpaceShower:alphaSorder", order)
    pythia.settings.parm("SpaceShower:alphaSvalue", 0.12)
    pythia.settings.flag("SpaceShower:alphaSuseCMW", cmw)
    coupling, running = Coupling(pythia, True), pythia8mc.AlphaStrong()
    running.init(0.12, order, 5, cmw)
    with coupling.raised(pythia.settings):
        fixed = pythia.settings.parm("SpaceShower:alphaSvalue")
    scales = [2.0, 4.0, 10.0, 150.0]
    expected = [running.alphaS(pt**2 + 4) for pt in scales]
    assert [fixed * coupling.share(pt) for pt in scales] == pytest.approx(expected, rel=1e-9)
    assert 0.7 < coupling.share(0.2) < 0.8


def raised_under(*lines):
    """The coupling, and the values of alpha_s that a shower would be initialised with."""
    pythia, values = pythia_with(*lines), []
    shower = SimpleNamespace(
        init=lambda: values.append(pythia.settings.parm("TimeShower:alphaSvalue"))
    )
    coupling = FinalCoupling(pythia)
    coupling.raise_in(shower, pythia.settings, ())
    return coupling, values


@pytest.mark.parametrize(("factor", "cmw"), [(1.0, False), (2.0, True)])
def test_the_raised_lambda_is_vetoed_down_to_pythias(factor, cmw):
    lines = f"TimeShower:renormMultFac = {factor}", f"TimeShower:alphaSuseCMW = {cmw}"
    coupling, (value,) = raised_under(*lines, "TimeShower:alphaSvalue = 0.125")
    true, raised = pythia8mc.AlphaStrong(), pythia8mc.AlphaStrong()
    true.init(0.125, 1, 5, cmw)
    raised.init(value, 1, 5, cmw)
    for pt in (0.6, 1.0, 2.0, 10.0, 100.0):
        expected = true.alphaS(factor * pt**2) / raised.alphaS(factor * pt**2)
        assert coupling.share(pt) == pytest.approx(expected, rel=1e-9)
        assert expected < 0.98


@pytest.mark.parametrize(
    "line",
    [
        "TimeShower:alphaSorder = 2",
        "TimeShower:pTmin = 0.4",
        "TimeShower:weightGluonToQuark = 8",
        "TimeShower:hEmitSoft = 1",
        "OniaShower:all = on",
        "CharmoniumShower:c2ccbar(1S0)[1S0(1)]c = {on}",
    ],
)
def test_lambda_stays_where_raising_it_would_change_more_than_the_rate(line):
    coupling, values = raised_under(line)
    assert (values, coupling.share(1.0)) == ([], 1.0)


@pytest.mark.parametrize("source", ["collision", "hadron decay"])
def test_the_raised_lambda_leaves_no_trace_near_the_cutoff(source):
    """Two gluons radiate at a few GeV. Without the veto they would make a tenth more partons."""
    lines = [
        "HardQCD:gg2gg = on",
        "PhaseSpace:pTHatMin = 5",
        "Beams:eCM = 200",
        "Check:event = off",
    ]
    lines += ["PartonLevel:MPI = off", "PartonLevel:Remnants = off", "HadronLevel:Hadronize = off"]
    lines += ["551:oneChannel = 1 1 91 21 21"]
    means = []
    for headroom in (0, 1):
        pythia = pythia_with(*lines)
        install(pythia, Pattern.LEADING).headroom = headroom
        assert pythia.init()
        assert pythia.settings.parm("TimeShower:alphaSvalue") == 0.1365
        counts = []
        for _ in range(4000):
            if source != "collision":
                pythia.event.reset()
                pythia.event.append(551, 1, 0, 0, 0.0, 0.0, 0.0, 9.4, 9.4)
            assert pythia.next() if source == "collision" else pythia.forceHadronLevel()
            counts.append(sum(each.statusAbs() == 51 for each in pythia.event))
        means.append((np.mean(counts), np.std(counts) / np.sqrt(len(counts))))
    (plain, error), (vetoed, _) = means
    assert error < 0.02 * plain
    assert vetoed == pytest.approx(plain, abs=3.5 * np.sqrt(2) * error)
