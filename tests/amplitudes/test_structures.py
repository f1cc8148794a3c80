"""Lorentz and colour structures of small models, against explicit matrices and closed forms."""

from itertools import permutations

import numpy as np
import pytest
import su_n
import ufos
from collisions import (
    dot,
    evaluate,
    orders_of,
    outgoing_ids,
    pole_masses,
    random_points,
    soft_limit_ratio,
)
from numpy.testing import assert_allclose

from dipolegraphs import Model
from dipolegraphs.amplitudes import UnsupportedProcess, find_process

METRIC = np.diag([1.0, -1, -1, -1])
_SIGMA = np.array([np.eye(2), [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
GAMMA = np.array(
    [np.block([[0 * s, s], [g * s, 0 * s]]) for s, g in zip(_SIGMA, np.diag(METRIC), strict=True)]
)
GAMMA5 = 1j * GAMMA[0] @ GAMMA[1] @ GAMMA[2] @ GAMMA[3]
LEFT = (np.eye(4) - GAMMA5) / 2
EPSILON = np.zeros((4,) * 4)
for _order in permutations(range(4)):
    EPSILON[_order] = -np.linalg.det(np.eye(4)[list(_order)])
SIGMA = 0.25j * (GAMMA[:, None] @ GAMMA - GAMMA @ GAMMA[:, None])


def slash(p):
    return np.einsum("m,mij->ij", METRIC @ p, GAMMA)


def massive(spin, *names):
    return [(name, 9000001 + n, spin, 1, "MT", "ZERO") for n, name in names]


def contact(folder, particles, names, structures):
    vertices = [(names, "1", text, "1", {"NP": 1}) for text in structures]
    return Model.from_ufo(ufos.write_ufo(folder, particles, vertices))


def test_two_fermions_and_two_vectors(tmp_path):
    structures = (
        "Epsilon(3,4,-1,-2)*P(-1,3)*Gamma(-2,2,1)",
        "(0.3+0.8j)*Gamma(3,2,-1)*Gamma(4,-1,-2)*PSlash(-2,-3,1)*ProjM(-3,1)",
        "(700-200j)*Sigma(3,4,2,-1)*Gamma5(-1,1)",
        "1e-3j*P(-1,3)**2*P(3,4)*P(4,2)*Identity(2,1)/200",
    )
    model = contact(
        tmp_path, massive(2, (0, "f")) + massive(3, (1, "v*"), (2, "w*")), "f~ f v w", structures
    )
    mass = model.mt
    (point,) = momenta = random_points(np.full(4, mass), events=1)
    # v w > f f~, so the vertex's slots are the legs 3, 2, 0 and 1.
    p3, p4, p2, p1 = point
    vertex = np.einsum("mnab,a,bij->mnij", EPSILON, METRIC @ p3, np.tensordot(METRIC, GAMMA, 1))
    vertex += (0.3 + 0.8j) * GAMMA[:, None] @ GAMMA @ slash(p1) @ LEFT
    vertex += (700 - 200j) * SIGMA @ GAMMA5
    vertex += 5e-6j * mass**2 * np.multiply.outer(np.outer(p4, p2), np.eye(4))
    conjugate = GAMMA[0] @ vertex.conj().swapaxes(2, 3) @ GAMMA[0]
    sums = [np.outer(METRIC @ p, METRIC @ p) / mass**2 - METRIC for p in (p3, p4)]
    left, right = (
        (slash(p2) + mass * np.eye(4)) @ vertex,
        (slash(p1) - mass * np.eye(4)) @ conjugate,
    )
    expected = np.einsum("mnij,abji,ma,nb", left, right, *sums)
    assert_allclose(evaluate("v w > f f~", momenta, model).born, expected.real, rtol=1e-11)


def test_four_fermions_with_two_shared_indices(tmp_path):
    structures = (
        "Sigma(-1,-2,2,-3)*ProjM(-3,1)*Sigma(-1,-2,4,3)",
        "0.4j*Gamma(-1,2,1)*Gamma(-1,4,-2)*ProjM(-2,3)",
    )
    model = contact(tmp_path, massive(2, (0, "f"), (1, "k")), "f~ f k~ k", structures)
    (point,) = momenta = random_points(np.full(4, model.mt), events=1)
    lowered = np.einsum("ma,nb,abij->mnij", METRIC, METRIC, SIGMA)
    vertex = np.einsum("mnij,mnkl->ijkl", SIGMA @ LEFT, lowered)
    vertex += 0.4j * np.einsum("mij,mn,nkl->ijkl", GAMMA, METRIC, GAMMA @ LEFT)
    # f f~ > k k~: the outgoing legs are f~, f, k and k~.
    sums = [
        slash(p) + sign * model.mt * np.eye(4)
        for p, sign in zip(point, (-1, 1, 1, -1), strict=True)
    ]
    rows, columns = ([GAMMA[0] @ sums[k] for k in (1, 2)], [sums[k] @ GAMMA[0] for k in (0, 3)])
    expected = np.einsum("ai,ck,ijkl,jb,ld,abcd", *rows, vertex, *columns, vertex.conj())
    assert_allclose(evaluate("f f~ > k k~", momenta, model).born, abs(expected), rtol=1e-11)


def graviton(folder, mass):
    stress = "+".join(
        f"Gamma({a},2,1)*(P({b},2)-P({b},1))" for a, b in ((1003, 2003), (2003, 1003))
    )
    vertices = [(f"{q}~ {q} y", "Identity(1,2)", stress, "1j", {"NP": 1}) for q in "ud"]
    particles = [("y*", 39, 5, 1, "MY", "ZERO")]
    return Model.from_ufo(ufos.write_ufo(folder, particles, vertices, {"MY": (mass, "MASS", 39)}))


def test_spin_two_as_a_propagator_and_as_a_leg(tmp_path):
    model, momenta = graviton(tmp_path, 300.0), random_points(np.zeros(4), events=5)
    s = 2 * dot(momenta[:, 0], momenta[:, 1])
    z = momenta[:, 2, 3] / momenta[:, 2, 0]
    born = evaluate("u u~ > d d~", momenta, model, orders_of("QCD=0")).born
    # Each vertex has |T|^2 = 8 s^2, in the states +-1 along its quarks.
    expected = 9 * (8 * s**2) ** 2 * (1 - 3 * z**2 + 4 * z**4) / 4 / (s - 300.0**2) ** 2
    assert_allclose(born, expected, rtol=1e-11)
    at_rest = np.array([[[-150.0, -90, 0, -120], [-150, 90, 0, 120], [300, 0, 0, 0]]])
    assert_allclose(evaluate("u u~ > y", at_rest, model).born, 3 * 8 * 300.0**4, rtol=1e-12)


def test_the_trace_of_spin_two_does_not_propagate(tmp_path):
    particles = [*massive(1, (0, "a*"), (1, "b*")), *massive(5, (2, "y*"))]
    vertices = [(f"{s} {s} y", "1", "Metric(1003,2003)", "1j", {"NP": 1}) for s in "ab"]
    model = Model.from_ufo(ufos.write_ufo(tmp_path, particles, vertices))
    momenta = random_points(np.full(4, model.mt))
    s = dot(momenta[:, 2] + momenta[:, 3], momenta[:, 2] + momenta[:, 3])
    # Both traces of the numerator give 2 (s - m^2)(s + 2 m^2)/(3 m^4), which cancels the pole.
    expected = (2 * (s + 2 * model.mt**2) / (3 * model.mt**4)) ** 2
    assert_allclose(evaluate("a a > b b", momenta, model).born, expected, rtol=1e-11)


def test_the_symmetric_colour_tensor(tmp_path):
    particles = [(f"{name}*", 9000001 + n, 1, 8, "MT", "ZERO") for n, name in enumerate("abce")]
    vertices = [("a b c e", "d(1,2,-1)*f(-1,3,4)+Identity(1,3)*Identity(2,4)", "1", "1", {"NP": 1})]
    model = Model.from_ufo(ufos.write_ufo(tmp_path, particles, vertices))
    result = evaluate("a b > c e", random_points(np.full(4, model.mt), events=1), model)
    t = su_n.generators(3)
    trace = np.einsum("aij,bjk,cki->abc", t, t, t)
    tensor = np.einsum("abx,xce->abce", 4 * trace.real, 4 * trace.imag)
    tensor += np.einsum("ac,be->abce", np.eye(8), np.eye(8))
    charge = su_n.charges(0, 1)[0]
    linked = -np.einsum("abce,xai,xck,ibke", tensor, charge, charge, tensor).real
    assert_allclose(result.born, (tensor**2).sum(), rtol=1e-12)
    assert_allclose(result.b[0, 0, 2] * result.born, linked, rtol=1e-12)


@pytest.mark.parametrize(
    ("write", "name", "orders"),
    [
        (ufos.singlet_exchange, "g g > t t~", "NP=2"),
        (lambda folder: ufos.diquarks(folder, 6), "u u > x g", "QED=1"),
        (lambda folder: ufos.diquarks(folder, 3), "u g > x~ t~", "QED=1"),
        (lambda folder: ufos.MSSM, "u g > ul go", "QED=0"),
    ],
    ids=["rings", "sextet", "epsilon", "gluino"],
)
def test_b_gives_the_soft_limit(write, name, orders, tmp_path):
    model = ufos.stable(write(tmp_path))
    assert_allclose(soft_limit_ratio(name, model, orders_of(orders)), 1, rtol=1e-5)


@pytest.mark.parametrize(
    ("particles", "structure", "coupling", "reason"),
    [
        ([], "FormFactor(P(-1,1)*P(-1,2))*Identity(2,1)", "1", r"V_7 \(u~ u s\) has 'FormFactor'"),
        ([], "Identity(2,1)/(P(-1,3)*P(-1,3))", "1", "V_7 .* a division by momenta"),
        ([], "Gamma(3,2,1)", "1", "V_7 .* Lorentz indices that do not pair up"),
        ([], "Identity(2,1)", "1/ZERO", "V_7 .* a coupling that is not finite"),
        ([("s*", 9000025, 4, 1, "MT", "ZERO")], "1", "1", "particle s .* spin 3/2"),
    ],
)
def test_what_is_not_supported_is_refused_only_where_needed(
    particles, structure, coupling, reason, tmp_path
):
    particles = particles or [("s*", 9000025, 1, 1, "MT", "ZERO")]
    vertices = [("u~ u s", "Identity(1,2)", structure, coupling, {"NP": 1})]
    model = Model.from_ufo(ufos.write_ufo(tmp_path, particles, vertices))
    momenta = random_points(np.zeros(4))
    with pytest.raises(UnsupportedProcess, match=reason):
        evaluate("u u > u u", momenta, model, orders_of("NP=2"))
    qcd = evaluate("u u > u u", momenta, model, orders_of("NP=0"))
    assert_allclose(qcd.born, evaluate("u u > u u", momenta).born, rtol=1e-12)


@pytest.mark.parametrize("general", [False, True])
@pytest.mark.parametrize(
    ("whole", "production", "decay", "orders"),
    [
        ("u d~ > b~ b w+", "u d~ > b~ t", "t > b w+", "u d~ > t > b~ b w+"),
        ("u d~ > g e+ ve", "u d~ > g w+", "w+ > e+ ve", "u d~ > w+ > g e+ ve"),
    ],
)
def test_spin_amplitudes_of_production_and_decay_make_up_the_whole(
    whole, production, decay, orders, general
):
    """The model is changed so that the mother is on its pole."""
    (point,) = momenta = random_points(pole_masses(whole), events=1, scale=40.0)
    mother = point[3] + point[4]
    mass, width = np.sqrt(dot(mother, mother)), 1e-3
    changes = (
        {"mt": mass, "width_t": width}
        if "t" in decay
        else {"mw": mass, "mz": 2 * mass, "width_w": width}
    )
    model = Model(**changes, heft=general)
    masses = pole_masses(whole, model)
    parts = []
    for name, legs, own, leg in (
        (production, [*point[:3], mother], [*masses[:3], mass], 3),
        (decay, [-mother, *point[3:]], [mass, *masses[3:]], 0),
    ):
        process, order = find_process(outgoing_ids(name), np.array(own) > 0, model)
        arguments = np.array([legs])[:, order], np.array([own])[:, order]
        parts.append(process.spin_amplitudes(*arguments, [order.index(leg)])[0])
    glued = (abs(np.einsum("shf,sk->hkf", parts[0], parts[1][:, :, 0])) ** 2).sum(axis=(0, 1))
    expected = evaluate(whole, momenta, model, orders_of(orders)).full[0]
    assert_allclose(np.sort(glued) / (mass * width) ** 2, np.sort(expected), rtol=1e-8)


def transverse(p):
    """Two real polarisation vectors of a massless particle, with lower indices."""
    return np.pad(np.linalg.svd(p[None, 1:])[2][1:], ((0, 0), (1, 0))) @ METRIC


def test_four_massless_vectors_with_derivatives(tmp_path):
    """Conservation and the mass shells shorten this vertex, so the sum is done here without."""
    particles = [(f"{name}*", 9000001 + n, 3, 1, "ZERO", "ZERO") for n, name in enumerate("abce")]
    structures = (
        "(P(-1,1)*P(-1,2)+P(-1,1)*P(-1,3)+3*P(-1,2)*P(-1,3)+P(-1,1)*P(-1,4))*Metric(1,2)*Metric(3,4)",
        "(P(1,1)+P(1,2)+2*P(1,3)+P(1,4))*(P(4,1)+P(4,2)-P(4,3)+P(4,4))*Metric(2,3)",
    )
    model = contact(tmp_path, particles, "a b c e", structures)
    (point,) = momenta = random_points(np.zeros(4), events=1)
    p1, p2, p3, p4 = point
    scalar = dot(p1, p2 + p3 + p4) + 3 * dot(p2, p3)
    vertex = scalar * np.multiply.outer(METRIC, METRIC)
    vertex += np.einsum("a,e,bc->abce", p1 + p2 + 2 * p3 + p4, p1 + p2 - p3 + p4, METRIC)
    amplitudes = np.einsum("abce,ia,jb,kc,le", vertex, *map(transverse, point))
    assert_allclose(evaluate("a b > c e", momenta, model).born, (amplitudes**2).sum(), rtol=1e-11)


def test_two_legs_of_spin_two_with_derivatives(tmp_path):
    """The first closes every diagram, and the second is an ordinary leg."""
    particles = [*massive(3, (0, "v*"), (1, "w*")), *massive(5, (2, "x*"), (3, "y*"))]
    structures = (
        "P(1003,1)*Metric(2003,1)*P(1004,2)*Metric(2004,2)",
        "0.7*P(1003,3)*P(2003,2)*Metric(1004,1)*Metric(2004,2)",
        "-2*Metric(1003,1004)*P(2003,4)*P(2004,1)*Metric(1,2)",
        "9e4*Metric(1003,1004)*Metric(2003,2004)*Metric(1,2)",
    )
    model = contact(tmp_path, particles, "v w x y", structures)
    (point,) = momenta = random_points(np.full(4, model.mt), events=1)
    p1, p2, p3, p4 = point
    g = METRIC
    vertex = np.einsum("m,na,r,sb->abmnrs", p1, g, p2, g)
    vertex += 0.7 * np.einsum("m,n,ra,sb->abmnrs", p3, p2, g, g)
    vertex -= 2 * np.einsum("mr,n,s,ab->abmnrs", g, p4, p1, g)
    vertex += 9e4 * np.einsum("mr,ns,ab->abmnrs", g, g, g)
    ones = [np.outer(g @ p, g @ p) / model.mt**2 - g for p in point]
    twos = [
        (np.einsum("ac,bd", one, one) + np.einsum("ad,bc", one, one)) / 2
        - np.multiply.outer(one, one) / 3
        for one in ones[2:]
    ]
    sums = *ones[:2], *twos
    expected = np.einsum("abmnrs,aA,bB,mnMN,rsRS,ABMNRS", vertex, *sums, vertex, optimize=True)
    assert_allclose(evaluate("v w > x y", momenta, model).born, expected, rtol=1e-10)
