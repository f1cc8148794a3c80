import numpy as np
import pytest
from pythia_samples import read_hepmc, two_to_two, write_graph
from split_files import run

from dipolegraphs_pythia import shower, shower_files

LEPTONS = "-11 11 250 250"


def test_a_graph_that_cannot_be_represented_is_an_error(tmp_path):
    lines = two_to_two((2, 2, 6, 6), ("501 0", "501 0", "502 0", "502 0"))
    result = run("shower", write_graph(tmp_path / "in.lhe", lines), "-o", tmp_path / "out.hepmc")
    assert result.exit_code == 1
    assert "Born event 0, subevent 0: Pythia cannot represent" in result.stderr
    assert not (tmp_path / "out.hepmc").exists()


def final_states(path, **settings):
    return [born.subevents[0] for born in shower(path, mpi=False, **settings)]


def test_self_connected_gluons_do_not_radiate_but_hadronise(tmp_path):
    lines = two_to_two((-11, 11, 21, 21), ("0 0", "0 0", "501 501", "502 502"))
    path = write_graph(tmp_path / "in.lhe", lines, 5, LEPTONS)
    for partons in final_states(path, hadronisation=False, pythia=["PDF:lepton = off"]):
        assert partons.pdg_ids.tolist() == [21, 21]
    for hadrons in final_states(path):
        assert 21 not in hadrons.pdg_ids
        assert hadrons.momenta.sum(axis=0) == pytest.approx([500, 0, 0, 0], abs=1e-5)


@pytest.mark.parametrize(
    ("tags", "radiates"), [(("501 501", "502 502"), False), (("501 502", "502 501"), True)]
)
def test_incoming_self_connected_gluons_are_silent(tmp_path, tags, radiates):
    path = write_graph(
        tmp_path / "in.lhe", two_to_two((21, 21, 12, -12), (*tags, "0 0", "0 0")), 10
    )
    events = final_states(path, hadronisation=False, pythia=["BeamRemnants:primordialKT = off"])
    kicks = [np.hypot(*each.momenta[abs(each.pdg_ids) == 12, 1:3].sum(axis=0)) for each in events]
    assert (max(kicks) > 1e-6) == radiates


@pytest.mark.parametrize("model", ["default", "vincia"])
@pytest.mark.parametrize(("pz", "neighbours"), [(5, {1, -1}), (-5, {2, -2})])
def test_a_self_connected_gluon_joins_the_nearest_dipole(tmp_path, model, pz, neighbours):
    """The d pair goes forward, and the u pair backward."""
    energy = (500 - 5) / 4
    across, along = np.sqrt(energy**2 - np.array([100 - pz / 4, -100 - pz / 4]) ** 2), 100
    lines = [
        *two_to_two((-11, 11, 0, 0), ["0 0"] * 4)[:2],
        f"1 1 1 2 501 0 {across[0]} 0 {along - pz / 4} {energy} 0",
        f"-1 1 1 2 0 501 {-across[0]} 0 {along - pz / 4} {energy} 0",
        f"2 1 1 2 502 0 {across[1]} 0 {-along - pz / 4} {energy} 0",
        f"-2 1 1 2 0 502 {-across[1]} 0 {-along - pz / 4} {energy} 0",
        f"21 1 1 2 503 503 0 0 {pz} 5 0",
    ]
    path = write_graph(tmp_path / "in.lhe", lines, 1, LEPTONS)
    quiet = ["PartonLevel:FSR = off", "PDF:lepton = off", "HadronLevel:all = off"]
    shower_files(path, tmp_path / "out.hepmc", pythia=quiet, shower_model=model)
    (event,) = read_hepmc(tmp_path / "out.hepmc")
    tags = {
        each.pid: {each.attributes[name].astype(int) for name in ("flow1", "flow2")}
        for each in event.particles
        if each.status == 1
    }
    assert {pdg_id for pdg_id, own in tags.items() if own & tags[21]} == {21, *neighbours}
