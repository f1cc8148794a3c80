"""Finding a process, and how it treats batches and bad input."""

import re
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest
from collisions import STABLE, evaluate, outgoing_ids, pole_masses, random_points
from numpy.testing import assert_allclose, assert_array_equal

from dipolegraphs.amplitudes import Model, Orders, UnsupportedProcess, find_process
from dipolegraphs.amplitudes.kernels import lanes


def find(name, orders=None, massive_b=False, model=STABLE):
    ids = outgoing_ids(name)
    massive = (pole_masses(name) > 0) & (massive_b | (np.abs(ids) != 5))
    return find_process(ids, massive, model, orders)[0]


@pytest.mark.parametrize(
    "names",
    [
        ("u d > u d", "c s~ > c s~", "u u~ > s s~", "b u > u b"),
        ("u g > u g", "g g > b b~", "d~ d > g g"),
        ("u u > u u d d~", "s c > s s~ s c"),
        ("u u~ > e+ e- g", "c g > mu+ mu- c", "e+ e- > u u~ g"),
        ("u d > z u d", "c d > z c d", "u b~ > z u b~"),
        ("u d~ > e+ ve g", "c g > mu+ vm s"),
    ],
)
def test_crossings_and_equivalent_flavours_share_a_process(names):
    assert len({find(name) for name in names}) == 1


def test_flavours_that_differ_do_not():
    names = "u u > u u", "u d > u d", "u u~ > z g", "d d~ > z g", "d d~ > e+ e-", "d d~ > ve ve~"
    assert len({find(name) for name in names}) == len(names)
    assert find("g g > b b~") is not find("g g > b b~", massive_b=True)
    assert find("u d > u d", Orders()) is not find("u s > u s", Orders())


def test_relabelling_flavours_opens_no_w_exchange():
    momenta, weak = random_points(np.zeros(4)), Orders(qcd_max=0)
    neutral, both = (evaluate(name, momenta, orders=weak) for name in ("u s > u s", "u d > u d"))
    assert ((neutral.full == 0).sum(axis=1) == 1).all()
    assert (both.full > 0).all()
    assert_allclose(neutral.full.max(axis=1), both.full[neutral.full > 0], rtol=1e-12)


def test_legs_are_quarks_antiquarks_gluons_and_the_rest():
    ids = [21, -11, -2, 12, 21, 1]
    process, order = find_process(ids, [False] * 6, STABLE)
    assert [ids[leg] for leg in order] == [1, -2, 21, 21, -11, 12]
    assert (process.quarks, process.gluons, process.legs, process.provider) == (1, 2, 6, None)


@pytest.mark.parametrize(
    ("name", "orders", "expected"),
    [
        ("u u > w+ w+ d d", None, ((2, 2),)),
        ("u u > w+ w+ d d", Orders(), ((2, 2), (0, 4))),
        ("u u > w+ w+ d d", Orders(qcd_max=0), ((0, 4),)),
        ("u u > w+ w+ d d", Orders(qcd_min=1), ((2, 2),)),
        ("u b > d t", None, ((0, 2),)),
        ("u s > c d", None, ((0, 2),)),
    ],
)
def test_coupling_orders(name, orders, expected):
    assert find(name, orders).orders == expected


@pytest.mark.parametrize(
    ("ids", "orders", "reason"),
    [
        ([21] * 8, None, "8 coloured partons"),
        ([2, -2] + [22] * 8, None, "10 external particles"),
        ([2, -2, 21, 1000022], None, "outside the Standard Model (PDG id 1000022)"),
        ([-2, -1, 1000002, 1000001], None, "Standard Model (PDG id 1000001, 1000002)"),
        ([2, 2, 21, 21], None, "do not pair up"),
        ([21, 21, 21, 25], None, "no tree diagram in the Standard Model"),
        ([2, -1, 21, 21], None, "no tree diagram in the Standard Model"),
        ([2, -2, 11, -13], None, "no tree diagram in the Standard Model"),
        ([2, -2, 11, -11, 21], Orders(qed_max=0), "only at QCD=1 QED=2"),
    ],
)
def test_unsupported_processes_say_why(ids, orders, reason):
    with pytest.raises(UnsupportedProcess, match=re.escape(reason)):
        find_process(ids, [False] * len(ids), STABLE, orders)


def test_a_given_ckm_matrix_is_not_replaced():
    with pytest.raises(UnsupportedProcess):
        find("u s~ > w+ g", model=Model(ckm=((1, 0, 0), (0, 1, 0), (0, 0, 1))))


@pytest.mark.parametrize("name", ["g g > g g g", "u d > e+ e- u d", "g g > t t~ h"])
def test_a_result_does_not_depend_on_its_batch_or_thread(name):
    whole = evaluate(name, random_points(pole_masses(name), events=11), Model())
    momenta, masses = whole.arguments

    def alone(event):
        return whole.process.correlate(momenta[event : event + 1], masses[event : event + 1])

    with ThreadPoolExecutor(4) as pool:
        singles = list(pool.map(alone, range(11)))
    together = whole.process.correlate(momenta, masses)
    for field in ("born", "b", "leading", "full"):
        separate = np.concatenate([getattr(single, field) for single in singles])
        assert_array_equal(separate, getattr(together, field))


def test_singular_points_spoil_only_themselves():
    momenta = random_points(np.zeros(4), events=6)
    good = evaluate("u g > u g", momenta).born
    momenta[0], momenta[2], momenta[3, 2:] = 0, np.nan, -momenta[3, :2]
    born = evaluate("u g > u g", momenta).born
    assert not np.isfinite(born[[0, 2, 3]]).any()
    assert_array_equal(born[[1, 4, 5]], good[[1, 4, 5]])


def test_no_events_and_wrong_shapes():
    process = find("u g > u g")
    assert process.correlate(np.empty((0, 4, 4)), np.empty((0, 4))).b.shape == (0, 6)
    assert process.dual_amplitudes(np.empty((0, 4, 4)), np.empty((0, 4))).shape == (0, 8, 2)
    for momenta, masses in (((2, 5, 4), (2, 5)), ((2, 4, 4), (1, 4)), ((4, 4), (4,))):
        with pytest.raises(ValueError, match="expected momenta"):
            process.correlate(np.ones(momenta), np.zeros(masses))


@pytest.mark.skipif(numba.config.DISABLE_JIT, reason="it looks at compiled code")
def test_lane_arithmetic_is_complex_arithmetic_in_vector_instructions():
    @numba.njit
    def combine(work):
        a, b = lanes.load_spinor(work, 0)
        lanes.accumulate(
            work, 2, -1, (a * lanes.conjugate(b) - lanes.from_parts(0.0, 2.0) * (a + b),)
        )

    work = np.random.default_rng(0).normal(size=(3, 2, lanes.LANES))
    a, b, c = work[:, 0] + 1j * work[:, 1]
    combine(work)
    assert_allclose(work[2, 0] + 1j * work[2, 1], c + a * b.conj() - 2j * (a + b))
    (code,) = combine.inspect_llvm().values()
    assert set(re.findall(r"fmul (<\d x double>|double)", code)) == {f"<{lanes.LANES} x double>"}


@pytest.mark.parametrize(
    ("kind", "values", "message"),
    [
        (Model, {"alpha_s": 0}, "alpha_s must be positive"),
        (Model, {"width_z": -1}, "width_z must be zero or positive"),
        (Model, {"mt": "heavy"}, "mt must be a finite number"),
        (Model, {"mh": float("nan")}, "mh must be a finite number"),
        (Model, {"mw": 95}, "must be below mz"),
        (Model, {"alpha_inverse": 50}, "no real W mass"),
        (Model, {"ckm": [[1, 0], [0, 1]]}, "three rows of three"),
        (Model, {"ckm": 1}, "three rows of three"),
        (Model, {"spacelike_widths": "yes"}, "true or false"),
        (Orders, {"qed_max": -1}, "whole number"),
        (Orders, {"qcd_min": 1.5}, "whole number"),
        (Orders, {"qed_min": 3, "qed_max": 2}, "is above"),
    ],
)
def test_bad_parameters(kind, values, message):
    with pytest.raises(ValueError, match=message):
        kind(**values)


def test_a_model_from_lists_and_integers_is_hashable():
    rows = ((1, 0, 0), (0, 1, 0), (0, 0, 1))
    assert len({Model(mt=173, ckm=[list(row) for row in rows]), Model(ckm=rows)}) == 1
