"""UFO models, gluon fusion, selections and nine particles, against MadGraph5_aMC@NLO's numbers."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import ufos
from collisions import STABLE, evaluate, evaluate_reference, orders_of, pole_masses, random_points
from numpy.testing import assert_allclose

from dipolegraphs import Model
from dipolegraphs.amplitudes import Orders
from dipolegraphs.madgraph.process_syntax import parse_process

DATA = Path(__file__).parents[1] / "data"
REFERENCE = json.loads((DATA / "models.json").read_text())
STANDARD = json.loads((DATA / "amplitudes.json").read_text())["processes"]
HEFT = replace(STABLE, heft=True, yukawa_b=4.2, yukawa_t=164.5)
# MadGraph's card has these to seven digits.
SQUARKS = {"Mgo": 607.7137, "Msu1": 561.119, "Msu4": 549.2593, "Msu3": 399.6685, "Msu6": 585.7858}
STOP_MIXING = {"RRu3x3": 0.553645, "RRu3x6": 0.8327528, "RRu6x3": 0.8327528, "RRu6x6": -0.553645}


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    sextet, triplet = (ufos.diquarks(tmp_path_factory.mktemp("ufo"), colour) for colour in (6, 3))
    return {
        "heft": HEFT,
        "mssm": ufos.stable(ufos.MSSM, **SQUARKS, **STOP_MIXING),
        "sextet": ufos.stable(sextet),
        "sextet_exchange": Model.from_ufo(sextet, spacelike_widths=True),
        "triplet": ufos.stable(triplet),
        "sm9a": Model(spacelike_widths=True),
        "sm9b": Model(spacelike_widths=True),
    }


@pytest.mark.parametrize("entry", REFERENCE["processes"], ids=lambda entry: entry["name"])
def test_born_and_correlations(entry, models):
    assert max(evaluate_reference(entry, models[entry["model"]]).deviations) < 1e-10


@pytest.mark.parametrize("entry", REFERENCE["borns"], ids=lambda entry: entry["process"])
def test_selections_rings_and_majorana_fermions(entry):
    model = {"sm": STABLE, "heft": HEFT}.get(entry["model"]) or ufos.stable(ufos.MSSM)
    line = parse_process(entry["process"])
    momenta = np.array([entry["momenta"]])
    momenta[:, :2] *= -1
    result = evaluate(" ".join([*line.initial, ">", *line.final]), momenta, model, line.orders)
    assert_allclose(result.born, entry["me2_summed"], rtol=1e-10)


@pytest.mark.parametrize("entry", STANDARD, ids=lambda entry: entry["name"])
def test_the_standard_model_from_its_ufo_is_the_built_in_one(entry):
    momenta = np.array([point["momenta"] for point in entry["points"]])
    momenta[:, :2] *= -1
    powers = [each["QED"] for each in entry["amplitude_orders"]]
    orders = Orders(qed_min=min(powers), qed_max=max(powers))
    own, ufo = (
        evaluate(entry["process"], momenta, model, orders, entry["masses"])
        for model in (Model(), Model.from_ufo(ufos.SM))
    )
    assert ufo.process.orders == own.process.orders
    assert ufo.process.strong_powers == own.process.strong_powers
    assert_allclose(ufo.born, own.born, rtol=1e-11)
    assert_allclose(ufo.b, own.b, rtol=0, atol=1e-11)
    if ufo.order == own.order:
        for name in ("leading", "full"):
            flows = getattr(own, name)
            assert_allclose(getattr(ufo, name), flows, rtol=1e-9, atol=1e-12 * flows.max())


@pytest.mark.parametrize(
    "name",
    ["w+ w- > w+ w-", "w+ a > w+ z", "z z > h h", "h h > h h", "u s~ > w+ z", "ta+ ta- > h h"],
)
def test_the_two_sets_of_built_in_rules_agree(name):
    momenta = random_points(pole_masses(name))
    tuned, general = (
        evaluate(name, momenta, replace(Model(), heft=heft), Orders(qed_min=2))
        for heft in (False, True)
    )
    assert type(tuned.process) is not type(general.process)
    assert_allclose(general.born, tuned.born, rtol=1e-11)


@pytest.mark.parametrize("name", ["u u~ > u u~", "u d > u d g"])
def test_squared_orders_add_up_to_the_whole(name):
    momenta = random_points(pole_masses(name), events=20)
    whole = evaluate(name, momenta, Model(), Orders())
    parts = [evaluate(name, momenta, Model(), orders_of(f"QED^2=={n}")) for n in (0, 2, 4)]
    assert [part.process.interference for part in parts] == [False, True, False]
    assert_allclose(sum(part.born for part in parts), whole.born, rtol=1e-12)
    linked = sum(part.born[:, None, None] * part.b for part in parts)
    assert_allclose(linked / whole.born[:, None, None], whole.b, rtol=0, atol=1e-12)
    for text, count in (("QED^2<=2", 2), ("QED^2<=-2", 2), ("QED^2<=-1", 1)):
        born = evaluate(name, momenta, Model(), orders_of(text)).born
        assert_allclose(born, sum(part.born for part in parts[:count]), rtol=1e-12)


def test_the_interference_is_madgraphs():
    (entry,) = (each for each in STANDARD if each["name"] == "u u > u u [all orders]")
    momenta = np.array([point["momenta"] for point in entry["points"]])
    momenta[:, :2] *= -1
    result = evaluate("u u > u u", momenta, Model(spacelike_widths=True), orders_of("QED^2==2"))
    expected = [point["squared_orders"]["as1_a1"] for point in entry["points"]]
    assert_allclose(result.born, [point["me2_summed"] for point in expected], rtol=1e-10)
    assert_allclose(result.b, [point["b"] for point in expected], rtol=0, atol=1e-10)


def test_a_dollar_removes_a_propagator_near_its_pole_only():
    name, model = "u u~ > e+ e- g", Model()
    momenta = random_points(pole_masses(name), events=200, scale=50.0)
    pair = momenta[:, 2] + momenta[:, 3]
    near = abs(np.sqrt(pair**2 @ [1, -1, -1, -1]) - model.mz) < 15 * model.width_z
    vetoed, photon, whole = (
        evaluate(name, momenta, model, orders_of(text)).born for text in ("$ z", "/ z", "QED=2")
    )
    assert 20 < near.sum() < 180
    assert_allclose(vetoed, np.where(near, photon, whole), rtol=1e-11)


def test_an_s_channel_has_a_charge():
    momenta = random_points(np.zeros(4))
    borns = [
        evaluate("u d~ > u d~", momenta, STABLE, orders_of(f"QCD=0 {text}")).born
        for text in ("$$ w-", "", "$$ w+", "/ w-")
    ]
    assert_allclose(borns[0], borns[1], rtol=1e-12)
    assert_allclose(borns[2], borns[3], rtol=1e-12)
    assert not np.isclose(borns[1], borns[2]).any()


def test_flavours_with_the_same_couplings_share_their_tables():
    model = Model.from_ufo(ufos.SM)
    first, second = (
        evaluate(name, random_points(np.zeros(4)), model).process
        for name in ("u g > u g", "s s~ > g g")
    )
    assert first is second


@pytest.mark.parametrize(("model", "powers"), [(HEFT, (4,)), (None, (2,))], ids=["heft", "mssm"])
def test_strong_powers_count_those_in_effective_couplings(model, powers):
    name = "g g > h g g" if model else "g g > go go"
    model = model or ufos.stable(ufos.MSSM)
    momenta = random_points(pole_masses(name, model))
    usual, weaker = (evaluate(name, momenta, m) for m in (model, replace(model, alpha_s=0.059)))
    assert usual.process.strong_powers == powers
    assert_allclose(usual.born / weaker.born, 2.0 ** powers[0], rtol=1e-12)
