from collections import Counter

import numpy as np
import pytest
from pythia_samples import two_to_two, write_events, write_graph
from split_files import run

from dipolegraphs.colour import parton_index
from dipolegraphs.graphs import dipole_graphs
from dipolegraphs_pythia import shower
from dipolegraphs_pythia.colours import ordinary_flow, production_system
from lhe_io import Reader

LEPTONS = "-11 11 250 250"


def lines_of(graph, flavours, gluons, incoming):
    """Particle lines for a graph. Only ids and tags matter, so the momenta are dummies."""
    ids = [*flavours, *(-flavour for flavour in flavours), *[21] * gluons]
    tags = [[] for _ in ids]
    for tag, dipole in enumerate(graph.dipoles, 501):
        for label in dipole:
            tags[parton_index(label, len(flavours))].append(tag)
    lines = []
    for k, (pdg_id, own) in enumerate(zip(ids, tags, strict=True)):
        pdg_id = -pdg_id if k in incoming and pdg_id != 21 else pdg_id
        colour, anticolour = own if pdg_id == 21 else (own[0], 0)[:: 1 if pdg_id > 0 else -1]
        lines.append(f"{pdg_id} {-1 if k in incoming else 1} 0 0 {colour} {anticolour} 0 0 1 1 0")
    return lines


def dipoles_of(colours):
    return Counter(
        tuple(np.nonzero(np.equal(colours, tag))[0]) for tag in set(np.ravel(colours)) - {0}
    )


@pytest.mark.parametrize(
    ("flavours", "gluons", "incoming"),
    [
        ((2, 1), 2, (2, 3)),
        ((2, 4), 2, (0, 4)),
        ((6, 2), 1, (1, 3)),
        ((6, 2, 1), 1, (4, 5)),
        ((), 4, (0, 1)),
    ],
)
def test_every_graph_becomes_a_colour_flow_with_the_same_dipoles(
    tmp_path, flavours, gluons, incoming
):
    graphs = dipole_graphs(len(flavours), gluons, self_connected=True)
    events = [("", lines_of(graph, flavours, gluons, incoming)) for graph in graphs]
    with Reader(write_events(tmp_path / "graphs.lhe", events)) as reader:
        flows = [
            (each, ordinary_flow(each, production_system(each)[1])) for each in reader.events()
        ]
    assert len(flows) == len(events)
    for event, flow in flows:
        assert dipoles_of(flow.colours) == dipoles_of(event.colours)
        crossed = [tags[::status] for tags, status in zip(flow.colours, event.status, strict=True)]
        colours, anticolours = (sorted(filter(None, side)) for side in zip(*crossed, strict=True))
        assert colours == anticolours == sorted(set(colours))
        for pdg_id, (colour, anticolour) in zip(flow.ids, flow.colours, strict=True):
            assert (colour > 0, anticolour > 0) == (pdg_id > 0, pdg_id < 0 or pdg_id == 21)
        quarks = event.ids != 21
        assert sorted((flow.ids * event.status)[quarks]) == sorted(
            (event.ids * event.status)[quarks]
        )
        changed = np.flatnonzero(event.ids != flow.ids)
        assert 6 not in abs(event.ids[changed])
        assert flow.conjugated == set(changed) & set(incoming)
        assert all(flow.ids[k] == -event.ids[k] for k in flow.conjugated)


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
