import pytest
import pythia8mc
from pythia_samples import DIJET_CROSS_SECTION, first_events, stock_pythia, two_to_two, write_events
from records import DIJETS
from split_files import run

from dipolegraphs import DipoleGraphsWarning
from dipolegraphs_pythia import shower
from dipolegraphs_pythia.cards import run_card


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def cross_section_of(card, *settings):
    """Shower the whole file. The card must give its number of events, and none may fail."""
    pythia = stock_pythia(card, "PartonLevel:MPI = off", *settings)
    assert all(pythia.next() for _ in range(pythia.mode("Main:numberOfEvents")))
    picobarn = 1e9 * pythia.infoPython().sigmaGen()
    assert not pythia.next()
    assert pythia.infoPython().atEndOfFile()
    return picobarn


@pytest.mark.parametrize(("model", "borns"), [("default", 8), ("vincia", 4)])
def test_stock_pythia_showers_every_file_of_a_sample(tmp_path, model, borns):
    source = first_events(DIJETS, borns, tmp_path / "in.lhe")
    options = ("--shower", "pythia", "--shower-model", model, "--like-sign", "all")
    assert run("split", source, "-o", "out.lhe.gz", *options).exit_code == 0
    cards = sorted(tmp_path.glob("*.cmnd"))
    assert len(cards) == len(list(tmp_path.glob("out*.lhe.gz"))) > 1
    assert sum(map(cross_section_of, cards)) == pytest.approx(DIJET_CROSS_SECTION)
    pythia = stock_pythia("out.cmnd", "PartonLevel:MPI = off")
    assert pythia.mode("PartonShowers:model") == (2 if model == "vincia" else 1)
    assert pythia.flag("SpaceShower:dipoleRecoil") == (model == "default")
    if model == "default":
        assert not pythia.flag("SpaceShower:MEcorrections")
        assert not pythia.flag("TimeShower:MEextended")


def test_the_hard_process_gets_no_matrix_element_correction(tmp_path):
    """Pythia has one for q q~ > Z, which would apply to some graphs and not to others."""
    lines = two_to_two((2, -2, 0, 0), ("501 0", "0 501", "", ""))[:2]
    path = write_events(tmp_path / "in.lhe", [("", [*lines, "23 1 1 2 0 0 0 0 0 500 500"])] * 20)

    def sizes(*lines):
        borns = shower(path, unsplit=True, mpi=False, hadronisation=False, pythia=lines)
        return [len(born.subevents[0].pdg_ids) for born in borns]

    corrections = "SpaceShower:MEcorrections = "
    assert sizes() == sizes(corrections + "off") != sizes(corrections + "on")


def test_parton_beams_become_hadrons(tmp_path):
    lines = two_to_two((2, -2, 21, 21), ("501 0", "0 502", "501 503", "503 502"))
    source = write_events(tmp_path / "in.lhe", [("", lines)] * 5, beams="2 -2 250 250")
    assert run("split", source, "-o", "out.lhe", "--shower", "pythia").exit_code == 0
    assert cross_section_of("out.cmnd") == pytest.approx(2)
    info = stock_pythia("out.cmnd", "PartonLevel:MPI = off").infoPython()
    assert (info.idA(), info.idB(), info.eCM()) == (2212, -2212, pytest.approx(5000))


def read_card(name, tmp_path):
    (tmp_path / "card").write_text(run_card(name, "default", 3))
    pythia = pythia8mc.Pythia("", False)
    assert pythia.readFile("card")
    return pythia


@pytest.mark.parametrize("name", ["force.lhe", "a!b#c.lhe.gz", "é.lhe"])
def test_odd_names_reach_pythia(tmp_path, name):
    assert read_card(name, tmp_path).word("Beams:LHEF") == name


@pytest.mark.parametrize("name", ["a\nHadronLevel:all = off\n.lhe", "my events.lhe", "{a.lhe"])
def test_a_name_that_pythia_cannot_read_stays_text(tmp_path, name):
    with pytest.warns(DipoleGraphsWarning, match="rename"):
        pythia = read_card(name, tmp_path)
    assert pythia.flag("HadronLevel:all")
    assert pythia.flag("SpaceShower:dipoleRecoil")
    assert pythia.word("Beams:LHEF") == "void"


def test_vincia_refuses_self_connected_gluons():
    options = ("--shower", "pythia", "--shower-model", "vincia", "--scheme", "exact")
    result = run("split", DIJETS, "-o", "out.lhe", *options)
    assert result.exit_code == 2
    assert "--scheme matched" in result.stderr
