import numpy as np
import pytest
from colour_states import SYSTEMS, random_states, space_of

from dipolegraphs.events.streams import born_keys
from dipolegraphs.subevents.schemes import exact_fractions
from dipolegraphs.subevents.thinning import select


def thinned(space, fractions, subevents, seed=0):
    keys = born_keys(seed, 0, np.arange(len(fractions)))
    born, graph, fraction = select(space, fractions, keys, subevents)
    dense = np.zeros_like(fractions)
    np.add.at(dense, (born, graph), fraction)
    return dense


def fractions_of(space, count):
    return exact_fractions(space, *random_states(space, count))


@pytest.mark.parametrize("scheme", ["matched", "exact"])
@pytest.mark.parametrize("system", [*SYSTEMS, (0, 7)])
def test_balanced_keeps_the_pattern_and_both_sums_with_few_graphs(system, scheme):
    space = space_of(*system, scheme=scheme)
    before = fractions_of(space, 30)
    after = thinned(space, before, "balanced")
    np.testing.assert_allclose((after - before) @ space.multiplicities, 0, atol=1e-10)
    np.testing.assert_allclose(after.sum(axis=1), 1, atol=1e-14)
    np.testing.assert_allclose(abs(after).sum(axis=1), abs(before).sum(axis=1), atol=1e-10)
    m = 2 * system[0] + system[1]
    most = m * (m - 3) // 2 + 2 + (system[1] if scheme == "exact" else 0)
    assert np.count_nonzero(after, axis=1).max() <= most


@pytest.mark.parametrize("subevents", ["balanced", 3])
@pytest.mark.parametrize(
    ("system", "scheme"), [((0, 5), "matched"), ((1, 4), "matched"), ((0, 6), "exact")]
)
def test_every_graph_keeps_its_expected_weight(system, scheme, subevents):
    space = space_of(*system, scheme=scheme)
    one = fractions_of(space, 1)[0]
    trials = 30_000
    after = thinned(space, np.tile(one, (trials, 1)), subevents)
    assert np.count_nonzero(after, axis=1).max() < np.count_nonzero(one)
    seen = np.count_nonzero(after, axis=0) > 30
    pulls = (after.mean(axis=0) - one)[seen] / (after.std(axis=0)[seen] / np.sqrt(trials) + 1e-12)
    assert abs(one[seen]).sum() > 0.99 * abs(one).sum()
    assert abs(pulls).max() < 4
    assert not after[:, one == 0].any()


def test_each_draw_has_the_same_size():
    space = space_of(1, 3)
    before = fractions_of(space, 20)
    born, graph, fraction = select(space, before, born_keys(0, 0, np.arange(20)), 5)
    assert np.bincount(born).tolist() == [5] * 20
    np.testing.assert_allclose(
        fraction, np.sign(before[born, graph]) * abs(before).sum(axis=1)[born] / 5
    )


def test_seed_and_stream_each_change_the_keys():
    keys = [born_keys(seed, stream, np.arange(1000)) for seed, stream in [(0, 0), (1, 0), (0, 1)]]
    assert len(np.unique(keys)) == 3000
