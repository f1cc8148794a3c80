"""`shower --stock` must give the very events of a Pythia that reads the file itself."""

import numpy as np
import pytest
from pythia_samples import (
    FAST,
    REPORTED,
    final_momenta,
    first_events,
    stock_events,
    two_to_two,
    write_events,
)
from records import DIJETS
from split_files import run

from dipolegraphs_pythia import PythiaPlugin, shower, shower_files
from dipolegraphs_pythia.feed import event_text, without_false_helicities
from dipolegraphs_pythia.samples.sample import beams_of, plain_task
from lhe_io import Reader

NO_MPI = "PartonLevel:MPI = off"
SCALES = ("Beams:setProductionScalesFromLHEF = on", "HadronLevel:all = off")
PHOTONS = (
    *("PDF:beamA2gamma = on", "PDF:beamB2gamma = on", "Photon:sampleQ2 = on"),
    *("Photon:ProcessType = 4", "PDF:proton2gammaSet = 2"),
)
CASES = {
    "displaced-decay": (),
    "photon-photon": PHOTONS,
    "per-parton-scales": SCALES,
    "mlm-lhef1-scale-line": SCALES,
    "two-scatterings": (),
}


def assert_as_stock(path, *settings, **options):
    ours = shower(path, stock=True, pythia=settings, **options)
    for born, pythia in zip(ours, stock_events(path, *settings), strict=True):
        assert np.array_equal(born.subevents[0].momenta, final_momenta(pythia))


@pytest.mark.filterwarnings("ignore:this sample is made for MLM")
@pytest.mark.parametrize("name", CASES)
def test_events_are_those_of_stock_pythia(name):
    assert_as_stock(REPORTED / f"{name}.lhe", NO_MPI, *CASES[name], matching="none")


def test_also_with_mpi_and_a_mass_from_the_header(tmp_path):
    path = first_events(DIJETS, 3, tmp_path / "in.lhe")
    assert_as_stock(path)
    lines = two_to_two((2, -2, 12, -12), ("501 0", "0 501", "0 0", "0 0"))
    lines[2:] = ["25 1 1 2 0 0 0 0 0 500 500"]
    slha = "<slha>\nBLOCK MASS\n 25 500\nDECAY 25 1\n 1.0 2 13 -13\n</slha>"
    assert_as_stock(write_events(path, [("", lines)] * 2, header=slha), NO_MPI)


@pytest.mark.parametrize("name", ["photon-photon", "two-scatterings", "beam-lines-status-9"])
def test_unusual_events_take_full_colour(name, tmp_path):
    settings = [option for line in CASES.get(name, ()) for option in ("--set", line)]
    options = "--full-colour", "--no-mpi", "--short-record", "-o", tmp_path / "out.hepmc"
    assert run("shower", REPORTED / f"{name}.lhe", *options, *settings).exit_code == 0


def test_a_squark_without_decays_hadronises(tmp_path):
    energy = np.hypot(200, 150)
    lines = two_to_two((2, -2, 0, 0), ("501 0", "0 502", "", ""))[:2]
    lines += [
        f"1000002 1 1 2 501 0 200 0 0 {energy} 150",
        f"-1000002 1 1 2 0 502 -200 0 0 {energy} 150",
    ]
    cards = "<MG5ProcCard>\ngenerate p p > go ul~, go > ul u~\n</MG5ProcCard>\n"
    slha = "<slha>\nBLOCK MASS\n 1000002 150\nDECAY 1000002 5.0 # no table\n</slha>"
    path = write_events(tmp_path / "in.lhe", [("", lines)] * 3, header=cards + slha)
    for born in shower(path, unsplit=True, mpi=False):
        heavy = [k for k in abs(born.subevents[0].pdg_ids) if k > 1000000 and k < 2000000]
        assert len(heavy) == 2
        assert 1000002 not in heavy
    with Reader(path) as reader:
        card = PythiaPlugin().run_cards("in.lhe", reader.prologue, "default")[".cmnd"]
    assert "RHadrons:idGluino = 0\nRHadrons:idStop = 1000002\n" in card


def test_vincia_gets_no_top_of_helicity_zero(tmp_path):
    """Vincia would never return from such an event, so this looks at what it is given."""
    lines = two_to_two((2, -2, 6, 23), ("501 0", "0 501", "502 0", "0 0"))
    path = write_events(
        tmp_path / "in.lhe", [("", [k.replace(" 1 1 2 ", " 2 1 2 ") for k in lines])]
    )
    path.write_text(path.read_text().replace(" 0 9\n", " 0 0\n"))
    with Reader(path) as reader:
        task = plain_task(next(reader.events()), beams_of(reader.prologue), 1.0)
    assert without_false_helicities(task).event.spins.tolist() == [0, 0, 9, 0]


def test_an_empty_event_is_a_trial_and_no_shower(tmp_path):
    path = REPORTED / "empty-zero-weight-event.lhe"
    result = run("shower", path, "--unsplit", "-o", tmp_path / "out.hepmc", *FAST)
    assert result.exit_code == 0
    events = path.read_text().count("</event>")
    assert f"Showered {events - 1} subevents of {events} Born events; 0 failed" in result.stderr
    assert run("split", path, "-o", tmp_path / "split.lhe").exit_code == 0
    summary = shower_files(tmp_path / "split.lhe", pythia=["PartonLevel:all = off"])
    assert (summary.borns, summary.failed) == (events, 0)
    assert summary.cross_section_pb == pytest.approx(summary.input_cross_section_pb)


def test_full_colour_needs_no_tags(tmp_path):
    path = write_events(tmp_path / "in.lhe", [("", two_to_two((2, 21, 2, 21), ["0 0"] * 4))])
    assert run("shower", path, "--full-colour", *FAST).exit_code == 0
    assert "colour assignment" in run("shower", path, "--stock", *FAST).stderr


@pytest.mark.parametrize("mode", ["--stock", "--full-colour"])
def test_a_scale_of_zero_is_pointed_out(mode):
    result = run("shower", REPORTED / "scalup-zero.lhe", mode, *FAST)
    assert (result.exit_code, result.stderr.count("SCALUP")) == (0, 1)


def test_quotes_in_an_attribute_do_not_trap_pythias_reader(tmp_path):
    lines = two_to_two((2, -2, 12, -12), ("501 0", "0 501", "0 0", "0 0"))
    kept = ' kept="through &apos;zp&apos;, &quot;a&quot; and &#92;"'
    path = write_events(tmp_path / "in.lhe", [(kept, lines)])
    with Reader(path) as reader:
        task = plain_task(next(reader.events()), beams_of(reader.prologue), 1.0)
    assert event_text(task).startswith(f"<event{kept}>".encode())  # Otherwise the run would hang.
    assert not shower_files(path, stock=True, pythia=["PartonLevel:all = off"]).failed
