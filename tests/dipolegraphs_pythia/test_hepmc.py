import re

import numpy as np
import pyhepmc
import pytest
from pythia_samples import FAST, REPORTED, first_events, read_hepmc, stock_events
from records import DIJETS
from split_files import run

from dipolegraphs import split_file
from dipolegraphs_pythia import shower_files
from dipolegraphs_pythia.hepmc.graph import Graph
from dipolegraphs_pythia.hepmc.text import record_text

DISPLACED = REPORTED / "displaced-decay.lhe"


def identity(pdg_id, status, energy, pz):
    return pdg_id, status, float(f"{energy:.10e}"), float(f"{pz:.10e}")


def described(particle):
    return identity(particle.pid, particle.status, particle.momentum.e, particle.momentum.pz)


def described_in_pythia(particle):
    return identity(particle.id(), particle.statusHepMC(), particle.e(), particle.pz())


def position(particle):
    return [particle.xProd(), particle.yProd(), particle.zProd(), particle.tProd()]


@pytest.mark.parametrize("model", ["default", "vincia"])
def test_the_history_is_that_of_pythia(tmp_path, model):
    """The second event is long, so it is read in bulk."""
    path = first_events(DIJETS, 2, tmp_path / "in.lhe")
    shower_files(path, tmp_path / "out.hepmc", stock=True, mpi=False, shower_model=model)
    vincia = ["PartonShowers:model = 2"] * (model == "vincia")
    stock = stock_events(path, *vincia, "PartonLevel:MPI = off")
    for event, pythia in zip(read_hepmc(tmp_path / "out.hepmc"), stock, strict=True):
        lines = pythia.event.particles()
        assert len(event.particles) == len(lines) - 1 > 200
        written = {described(each): each for each in event.particles}
        for line in lines[3:]:
            particle = written[described_in_pythia(line)]
            if line.isFinal() or line.statusHepMC() == 2:
                mothers = {described_in_pythia(lines[k]) for k in line.motherList()}
                assert set(map(described, particle.parents)) == mothers
                place = np.array(particle.production_vertex.position)
                assert place == pytest.approx(position(line))
        pairs = {(described(p), described(m)) for p in event.particles for m in p.parents}
        for line in lines[3:]:
            first = lines[min(line.motherList())]
            assert (described_in_pythia(line), described_in_pythia(first)) in pairs
        for vertex in event.vertices:
            if {each.status for each in vertex.particles_out} == {51} and len(
                vertex.particles_in
            ) > 1:
                assert len(vertex.particles_out) == 3  # a whole antenna branching
        assert all(m.id < p.id for p in event.particles for m in p.parents)
        tags = [
            p.attributes["flow1"].astype(int) for p in event.particles if "flow1" in p.attributes
        ]
        assert sorted(tags) == sorted(each.col() for each in lines if each.col() or each.acol())
        assert event.pdf_info.x1 == pythia.infoPython().x1pdf()


@pytest.mark.parametrize("short", [False, True])
def test_every_particle_starts_where_pythia_puts_it(tmp_path, short):
    shower_files(DISPLACED, tmp_path / "out.hepmc", stock=True, mpi=False, short_record=short)
    (event,) = read_hepmc(tmp_path / "out.hepmc")
    (pythia,) = stock_events(DISPLACED, "PartonLevel:MPI = off")
    lines = [each for each in pythia.event.particles() if each.isFinal()]
    final = {described(each): each for each in event.particles if each.status == 1}
    places = np.array([final[described_in_pythia(k)].production_vertex.position for k in lines])
    assert places == pytest.approx(np.array([position(each) for each in lines]))
    leptons = [each for each in lines if each.idAbs() == 11 and each.e() > 100]
    assert [np.linalg.norm(position(each)[:3]) for each in leptons] == pytest.approx([186] * 2, 0.2)
    assert (places == 0).all(axis=1).sum() > 10
    assert any(each.status == 51 for each in event.particles) != short
    for vertex in event.vertices[2:] if short else ():
        if vertex.particles_in[0].status != 23:  # The remnants join the shower's vertex.
            before, after = (
                sum(each.momentum.e for each in side)
                for side in (vertex.particles_in, vertex.particles_out)
            )
            assert before == pytest.approx(after)


@pytest.mark.parametrize(
    ("name", "count"),
    [("weight-named-weight", 2), ("weight-names-collide", 2), ("wgt-and-weights-together", 5)],
)
def test_every_weight_is_kept_under_its_own_name(tmp_path, name, count):
    path = REPORTED / f"{name}.lhe"
    assert run("shower", path, "--stock", "-o", tmp_path / "out.hepmc", *FAST).exit_code == 0
    events = read_hepmc(tmp_path / "out.hepmc")
    assert len(set(events[0].run_info.weight_names)) == 1 + count
    listed = " ".join(re.findall(r"<(?:wgt [^>]*|weights)>([^<]*)", path.read_text())).split()
    weights = np.array([event.weights for event in events])
    assert sorted(weights[:, 1:].flat) == pytest.approx(sorted(map(float, listed)))
    for event in events:
        stated = [event.cross_section.xsec(k) for k in range(1 + count)]
        assert stated == pytest.approx(weights.mean(axis=0))


def test_an_event_without_weights_is_found_before_the_run(tmp_path):
    arguments = "shower", REPORTED / "one-event-lacks-weights.lhe", "--stock", "-o", tmp_path / "a"
    result = run(*arguments, "--set", "Pythia:would = refuse this")
    assert result.exit_code == 1
    assert re.search(r"event \d has other extra weights .*--no-extra-weights", result.stderr)
    assert run(*arguments, "--no-extra-weights", *FAST).exit_code == 0
    assert read_hepmc(tmp_path / "a")[0].run_info.weight_names == ["Weight"]


def test_sequential_numbers_and_the_hard_process_alone(tmp_path):
    split_file(first_events(DIJETS, 3, tmp_path / "in.lhe"), tmp_path / "split.lhe")
    options = "--sequential", "--set", "PartonLevel:all = off", "-o", tmp_path / "out.hepmc.xz"
    assert run("shower", tmp_path / "split.lhe", *options).exit_code == 0
    events = read_hepmc(tmp_path / "out.hepmc.xz")
    assert [event.event_number for event in events] == list(range(len(events)))
    borns = re.findall(r'<event born="(\d)"', (tmp_path / "split.lhe").read_text())
    assert [event.attributes["born"].astype(str) for event in events] == borns
    assert [each.status for each in events[0].particles] == [4, 4, 21, 21, 1, 1]


def test_numbers_are_rounded_and_a_loop_of_mothers_is_cut(tmp_path):
    numbers = np.random.default_rng(0).normal(size=(6, 5)) * 10.0 ** np.arange(-45, 45, 3).reshape(
        6, 5
    )
    numbers[5] = 0, 1, -1000, 9.999999999999, np.nextafter(100, 0)
    mothers = np.array([(0, 0, 0)] * 3 + [(1, 4, 0), (3, 3, 0), (2, 2, 0)])
    graph = Graph(np.arange(6), np.ones(6), mothers, np.zeros((6, 2)), numbers, np.zeros((6, 4)))
    vertices, particles, text = record_text(graph)
    opening = "HepMC::Version 3.02.05\nHepMC::Asciiv3-START_EVENT_LISTING\n"
    (tmp_path / "a").write_text(f"{opening}E 0 {vertices} {particles}\nU GEV MM\n{text.decode()}")
    with pyhepmc.open(tmp_path / "a") as file:
        read = {each.pid: [*each.momentum, each.generated_mass] for each in file.read().particles}
    assert [read[k] for k in range(1, 6)] == [[float(f"{x:.10e}") for x in r] for r in numbers[1:]]
