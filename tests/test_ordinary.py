from collections import Counter

import numpy as np
import pytest
from pythia_samples import write_events

from dipolegraphs import ordinary_flow
from dipolegraphs.colour import parton_index
from dipolegraphs.graphs import dipole_graphs
from lhe_io import Reader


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
        flows = [(each, ordinary_flow(each)) for each in reader.events()]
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
