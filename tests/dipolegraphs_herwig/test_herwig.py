"""The real programs, when they are on the PATH and were built with HepMC."""

import shutil
import subprocess

import numpy as np
import pytest
from split_files import read_events, run

pyhepmc = pytest.importorskip("pyhepmc")

needs_thepeg = pytest.mark.skipif(not shutil.which("runThePEG"), reason="ThePEG is not on the PATH")
needs_herwig = pytest.mark.skipif(not shutil.which("Herwig"), reason="Herwig is not on the PATH")

HEPMC = """\
create ThePEG::HepMCFile Output HepMCAnalysis.so
set Output:PrintEvent 100000000
set Output:Filename events.hepmc
insert {generator}:AnalysisHandlers 0 Output
"""
# Setting up multiple interactions takes far longer than the events do.
NO_MPI = """\
set /Herwig/Shower/ShowerHandler:MPIHandler NULL
set /Herwig/DipoleShower/DipoleShowerHandler:MPIHandler NULL
"""
READER_ALONE = f"""\
cd /LesHouches
create ThePEG::Cuts NoCuts
set NoCuts:MHatMin 0.001*GeV
create ThePEG::LesHouchesFileReader Reader
set Reader:FileName out.lhe
set Reader:AllowedToReOpen No
set QCDExtractor:FirstPDF /Defaults/Partons/GRV94L
set QCDExtractor:SecondPDF /Defaults/Partons/GRV94L
set Reader:Cuts NoCuts
set Reader:MomentumTreatment RescaleEnergy
set Reader:PDFA /Defaults/Partons/GRV94L
set Reader:PDFB /Defaults/Partons/GRV94L
insert LesHouchesHandler:LesHouchesReaders 0 Reader
set LesHouchesHandler:WeightOption VarNegWeight
set LesHouchesHandler:Weighted On
set LesHouchesHandler:WeightNormalization CrossSection
set LesHouchesHandler:EventNumbering LHE
set LesHouchesHandler:ConsistencyLevel Never
set LesHouchesGenerator:NumberOfEvents {{events}}
{HEPMC.format(generator="LesHouchesGenerator")}
saverun out LesHouchesGenerator
"""


def execute(folder, *commands):
    """Run the commands, and return the events that they wrote."""
    for command in commands:
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout + done.stderr
    with pyhepmc.open(folder / "events.hepmc") as file:
        return list(file)


def through_thepeg(source, folder, *options):
    assert run("split", source, "-o", folder / "out.lhe", *options).exit_code == 0
    written = read_events(folder / "out.lhe")
    (folder / "reader.in").write_text(READER_ALONE.format(events=len(written)))
    setup = ["setupThePEG", "--exitonerror", "reader.in"]
    return written, execute(folder, setup, ["runThePEG", "out.run"])


def through_herwig(card):
    output = HEPMC.format(generator="/Herwig/Generators/EventGenerator")
    card.write_text(card.read_text().replace("saverun", f"{NO_MPI}{output}saverun"))
    return execute(
        card.parent, ["Herwig", "read", card.name], ["Herwig", "run", f"{card.stem}.run"]
    )


def assert_taken_whole(written, read):
    """The same events in the same order, with their Born's number and their weights in pb."""
    assert [event.event_number for event in read] == [int(e.attributes["born"]) for e in written]
    weights = np.array([event.eventinfo.weight for event in written])
    np.testing.assert_allclose([event.weights[0] for event in read], weights, rtol=1e-6)
    np.testing.assert_allclose(
        [sorted(event.weights[1:]) for event in read],
        [sorted(event.weights.values()) for event in written],
        rtol=1e-6,
    )
    assert read[-1].cross_section.xsec() == pytest.approx(weights.mean(), rel=1e-6)


@needs_thepeg
def test_thepeg_reads_every_event_and_weight(awkward, tmp_path):
    written, read = through_thepeg(awkward, tmp_path, "--shower", "herwig")
    assert_taken_whole(written, read)
    assert len(read[0].weights) == 6
    assert read[0].weight("outside any group") == pytest.approx(1.5 * read[0].weights[0])


@needs_herwig
@pytest.mark.parametrize("model", ["angular", "dipole"])
@pytest.mark.parametrize("process", ["u d > u d", "e+ e- > t t~ g g"])
def test_herwig_hadronises_every_subevent(model, process, tmp_path):
    source = tmp_path / "born.lhe"
    assert run("generate", process, "--energy", 500, "-n", 4, "-o", source).exit_code == 0
    options = "--shower", "herwig", "--shower-model", model, "--like-sign", "all"
    assert run("split", source, "-o", tmp_path / "out.lhe.gz", *options).exit_code == 0
    for card in tmp_path.glob("*.in"):
        read = through_herwig(card)
        assert_taken_whole(read_events(card.with_suffix(".lhe.gz")), read)
        for event in read:
            final = [abs(particle.pid) for particle in event.particles if particle.status == 1]
            assert 211 in final
            assert not {*final} & {1, 2, 3, 4, 5, 21}
