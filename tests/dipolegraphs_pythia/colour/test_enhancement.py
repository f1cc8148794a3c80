"""A quick, seeded run of benchmarks/cancellation.py, and the coupling that it rests on."""

import pytest
import pythia8mc
from pythia_samples import load_script

from dipolegraphs_pythia.colour.coupling import Coupling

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
