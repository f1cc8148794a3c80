"""The three schemes on real amplitudes: against MadGraph, the paper and a prototype."""

import numpy as np
import pytest
from records import METRIC, REFERENCE, event, flat_points, write_lhe
from skies import residuals
from split_files import dipole_matrix, fraction, mean_dipoles, read_borns

from dipolegraphs import split_file, split_momenta, split_points

N, C_F = 3, 4 / 3


def settings_of(process):
    qed = [orders["QED"] for orders in process["amplitude_orders"]]
    model = {f"width_{name}": width for name, width in process["widths"].items()}
    model |= {"spacelike_widths": True, "mb": 4.7 * ("mb=0" not in process["name"])}
    return {
        "orders": f"QED<={max(qed)} " + (f"QED>{min(qed) - 1}" if min(qed) else ""),
        "model": model,
    }


@pytest.mark.parametrize("scheme", ["exact", "flows"])
@pytest.mark.parametrize("process", REFERENCE, ids=lambda process: process["name"])
def test_tags_and_fractions_of_the_file_give_madgraphs_b(process, scheme, tmp_path):
    events = [event(process["pdg"], point["momenta"]) for point in process["points"]]
    source = write_lhe(tmp_path / "in.lhe", events)
    split_file(source, tmp_path / "out.lhe", scheme=scheme, strict=True, **settings_of(process))
    for subevents, point in zip(read_borns(tmp_path / "out.lhe"), process["points"], strict=True):
        np.testing.assert_allclose(C_F * mean_dipoles(subevents), point["b"], atol=1e-8, rtol=0)
        assert sum(map(fraction, subevents)) == pytest.approx(1, abs=1e-12)
        assert all([p.id for p in each.particles] == process["pdg"] for each in subevents)


@pytest.mark.parametrize("process", REFERENCE, ids=lambda process: process["name"])
def test_api_gives_madgraphs_born_and_b(process):
    for point in process["points"]:
        split = split_momenta(process["pdg"], point["momenta"], **settings_of(process))
        np.testing.assert_allclose(split.b, point["b"], atol=1e-8, rtol=0)
        expected = pytest.approx(point["me2_summed"], rel=1e-10, abs=0)
        assert split.me2 == (expected if len(split.partons) > 3 else None)


def graph(*dipoles):
    return tuple(sorted(tuple(sorted(pair)) for pair in dipoles))


def fractions(split):
    return {each.dipoles: each.fraction for each in split.subevents}


def test_flows_gives_the_weights_of_dsoftex1():
    p = flat_points([0, 0], 1)[0]
    # The incoming antiquark is the paper's outgoing quark -1.
    s, t, u = (sign * 2 * (p[0] * METRIC) @ p[k] for sign, k in [(1, 1), (-1, 2), (-1, 3)])
    m1, m2, m3 = u / t - 2 * u**2 / s**2, 2 * (t**2 + u**2) / s**2, t / u - 2 * t**2 / s**2
    m4 = m1 + m2 + m3
    weights = {
        graph((0, 2), (2, 3), (3, 1)): N**3 * m1,
        graph((0, 3), (3, 2), (2, 1)): N**3 * m3,
        graph((0, 3), (3, 1), (2, 2)): -N * m4,
        graph((0, 2), (2, 1), (3, 3)): -N * m4,
        graph((0, 1), (2, 2), (3, 3)): N * m2 + m4 / N,
    }
    expected = {key: weight / sum(weights.values()) for key, weight in weights.items()}
    assert fractions(split_momenta([-2, 2, 21, 21], p, scheme="flows")) == pytest.approx(expected)


def test_flows_gives_the_papers_decomposition_for_four_quarks_and_a_gluon():
    p = flat_points([0, 0, 0], 1)[0]
    a, b, c, d, g = 0, 2, 1, 3, 4  # lines of the paper's -1, -2, -3, -4 and 1
    dots = (p * METRIC) @ p.T
    eikonal = dots / np.outer(dots[g], dots[g]).clip(1e-300)
    ab, ac, ad, bc, bd, cd = (
        eikonal[pair] for pair in [(a, b), (a, c), (a, d), (b, c), (b, d), (c, d)]
    )
    m1, m5, m8, m10 = ac, ad, bc, bd
    m2, m3, m7, m9 = cd - ac - ad, ab - ac - bc, ab - ad - bd, cd - bc - bd
    m4, m6 = ad + bc - ab - cd, ac + bd - ab - cd
    # Colour factor times product of amplitudes of each closed flow, and its graphs with signs.
    closed_flows = [
        (N * m1, [1]), (N * m2, [1, 3, -5]), (N * m3, [1, 4, -6]), (m4 / N, [7, 8, -9]),
        (N**3 * m5, [3]), (N * m6, [7, 8, -9]), (N * m7, [2, 3, -6]), (N**3 * m8, [4]),
        (N * m9, [2, 4, -5]), (N * m10, [2]), (-(m1 + m4 + m10) / N, [7]),
        (-(m2 + m3 + m7 + m9) / N, [7, 8, -9]), (-N * (m5 + m6 + m8), [8]),
    ]  # fmt: skip
    graphs = [
        graph((a, g), (g, c), (b, d)), graph((a, c), (b, g), (g, d)), graph((a, g), (g, d), (b, c)),
        graph((a, d), (b, g), (g, c)), graph((a, g), (g, b), (c, d)), graph((a, b), (c, g), (g, d)),
        graph((a, c), (b, d), (g, g)), graph((a, d), (b, c), (g, g)), graph((a, b), (c, d), (g, g)),
    ]  # fmt: skip
    born = sum(weight for weight, _ in closed_flows)
    expected = dict.fromkeys(graphs, 0.0)
    for weight, terms in closed_flows:
        for term in terms:
            expected[graphs[abs(term) - 1]] += np.sign(term) * weight / born
    found = fractions(split_momenta([-2, 2, 1, -1, 21], p, scheme="flows"))
    assert dict.fromkeys(graphs, 0.0) | found == pytest.approx(expected, abs=1e-12)


def absolute_sums(splits):
    return np.array([sum(abs(each.fraction) for each in split.subevents) for split in splits])


# The figures of a prototype that fits coefficients, from 30 to 40 other points each: residuals
# in percent at leading colour and with like-sign final and all; the sum of abs(f) under matched
# (all) and under exact.
PROTOTYPE = [
    ([2, 1, 2, 1], 13, 13, 0, 1.25, 1.25),
    ([2, -2, 1, -1], 16, 0, 0, 1.25, 1.25),
    ([21, 21, 21, 21], 0, 0, 0, 1.00, 1.25),
    ([2, 21, 2, 21], 2.5, 1.6, 1.6, 1.08, 1.26),
    ([2, -2, 21, 21], 4.2, 0.8, 0.8, 1.16, 1.42),
    ([21, 21, 21, 21, 21], 1.5, 0, 0, 1.00, 1.25),
    ([2, 21, 2, 21, 21], 2.1, 1.2, 1.2, 1.10, 1.28),
    ([2, 1, 2, 1, 21], 7.5, 5.3, 1.7, 1.24, 1.30),
]


@pytest.mark.parametrize(("ids", "before", "final", "every", "matched_sum", "exact_sum"), PROTOTYPE)
def test_matched_reaches_the_prototypes_figures(ids, before, final, every, matched_sum, exact_sum):
    points = flat_points([0] * (len(ids) - 2), 100)
    default, exchanged = split_points(ids, points), split_points(ids, points, like_sign="all")
    measured = [
        (residuals(default, "leading_colour"), before, False),
        (residuals(default, "subevents"), final, True),
        (residuals(exchanged, "subevents"), every, True),
        (absolute_sums(exchanged), matched_sum, True),
        (absolute_sums(split_points(ids, points, scheme="exact")), exact_sum, False),
    ]
    for values, figure, may_be_less in measured:
        error = values.std() * np.sqrt(1 / 35 + 1 / len(points))
        rounding = 0.005 if figure else 1e-9
        mean = max(values.mean(), figure) if may_be_less else values.mean()
        assert mean == pytest.approx(figure, abs=2.5 * error + rounding)


def test_matched_leaves_four_gluons_at_leading_colour():
    for split in split_points([21] * 4, flat_points([0, 0], 20, least=1e-4)):
        p = split.momenta
        s, t, u = ((p[0] * METRIC) @ p[k] for k in (1, 2, 3))
        # Parke and Taylor: each ring weighs the square of the invariant that it leaves out.
        rings = {(0, 2, 1, 3): s**2, (0, 1, 2, 3): t**2, (0, 1, 3, 2): u**2}
        expected = {
            graph(*zip(ring, ring[1:] + ring[:1], strict=True)): weight / sum(rings.values())
            for ring, weight in rings.items()
        }
        assert fractions(split) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("ids", [[2, -2, 1, -1], [2, 21, 2, 21, 21], [2, -2, 21, 21]])
def test_positive_has_no_negative_fraction_and_is_no_worse_than_leading_colour(ids):
    splits = split_points(ids, flat_points([0] * (len(ids) - 2), 30), positive=True)
    assert min(each.fraction for split in splits for each in split.subevents) > 0
    assert residuals(splits, "subevents").mean() < residuals(splits, "leading_colour").mean()


@pytest.mark.parametrize("scheme", ["matched", "exact", "flows"])
@pytest.mark.parametrize(
    "ids", [[21] * 5, [2, 21, 2, 21, 21], [2, 2, 2, 2, 21], [21, 21, 1, -1, 21]]
)
@pytest.mark.parametrize("limit", ["soft", "collinear", "along the beam"])
def test_nearly_singular_points_give_finite_fractions(ids, limit, scheme):
    small = 1e-4
    extra = {
        "soft": [0.6 * small, 0.8 * small, 0.3 * small],
        "collinear": [0.5, 0.5 * small, 0.25],
        "along the beam": [small, 0, 0.7],
    }[limit]
    final = 100 * np.array([[1, 0, 0.5], [-1 - extra[0], -extra[1], 0.2], extra])
    final = np.column_stack([np.linalg.norm(final, axis=1), final])
    energy, pz = final.sum(axis=0)[[0, 3]]
    beams = np.array([[1, 0, 0, 1], [1, 0, 0, -1]]) * [[energy + pz], [energy - pz]] / 2
    split = split_momenta(ids, np.vstack([beams, final]), scheme=scheme, strict=True)
    assert sum(fractions(split).values()) == pytest.approx(1, abs=1e-12)
    assert absolute_sums([split])[0] < 3
    np.testing.assert_allclose(
        split.b.sum(axis=1), np.where(split.pdg_ids == 21, 3, C_F), atol=1e-9
    )


@pytest.mark.parametrize("ids", [[21] * 7, [2, 21, 2, 21, 21, 21, 21], [2, 2, 2, 2, 1, -1, 21]])
def test_seven_partons_give_the_same_pattern_under_flows_and_exact(ids):
    point = flat_points([0] * 5, 1, least=0.003)[0]
    for scheme in ("flows", "exact"):
        split = split_momenta(ids, point, scheme=scheme, strict=True, subevents="balanced")
        x = sum(each.fraction * dipole_matrix(each.colours) for each in split.subevents)
        np.testing.assert_allclose(C_F * x, split.b, atol=1e-8)
