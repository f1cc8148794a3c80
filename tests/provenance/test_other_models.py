"""Files and points of other models, selections and squared orders, through the whole split."""

import json
import warnings
from pathlib import Path

import numpy as np
import pytest
import ufos
from collisions import evaluate, orders_of
from numpy.testing import assert_allclose
from records import decayed, event, flat_points, write_lhe
from split_files import run

from dipolegraphs import (
    DipoleGraphsError,
    Model,
    SampleHeader,
    Settings,
    SettingsError,
    iter_splits,
    split_file,
    split_momenta,
    split_points,
)
from lhe_io import Reader

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "models.json").read_text())
ENTRIES = {entry["name"]: entry for entry in REFERENCE["processes"]}
GLUINO, SQUARK = 1000021, 1000002
SUSY_CARD = "import model MSSM_SLHA2\ngenerate p p > go ul QED=0"
SUSY_SLHA = "<slha>\nBlock MASS\n 1000021 400\n 1000002 300\n</slha>\n"


def pattern(split):
    """The dipoles on each pair of partons, summed over the subevents."""
    counts = np.zeros_like(split.b)
    for subevent in split.subevents:
        for k, l in subevent.dipoles:
            counts[k, l] += subevent.fraction * (k != l)
    return counts + counts.T


def susy_events(count=4):
    """u g > ul go, and go > u u~ n1 through a squark."""
    for point in flat_points([300, 400], count):
        squark, antiquark = decayed(point[3], [300, 0])
        yield event(
            [2, 21, SQUARK, GLUINO, SQUARK, -2, 2, 1000022],
            [*point, squark, antiquark, *decayed(squark, [0, 100])],
            tags=[(1, 0), (2, 1), (3, 0), (2, 3), (2, 0), (0, 3), (2, 0), (0, 0)],
            status=[-1, -1, 1, 2, 2, 1, 1, 1],
            mothers=[0, 0, 1, 1, 4, 4, 5, 5],
        )


@pytest.fixture
def susy(tmp_path):
    return write_lhe(tmp_path / "susy.lhe", susy_events(), SUSY_CARD, header=SUSY_SLHA)


def test_a_file_gives_its_parameters_and_orders_to_a_ufo(susy):
    model = Model.from_ufo(ufos.MSSM, Mgo=400, Msu1=300)
    for split in iter_splits(susy, ufo=ufos.MSSM, scheme="exact", subevents="all", strict=True):
        momenta = split.momenta[None, :4] * [[-1], [-1], [1], [1]]
        expected = evaluate("u g > ul go", momenta, model, orders_of("QED=0"))
        assert split.process == "u g > ul go"
        assert_allclose(split.me2, expected.born, rtol=1e-9)
        assert_allclose(4 / 3 * pattern(split)[:4, :4], expected.b[0], atol=1e-9)


def test_the_command_takes_a_ufo_from_a_flag_or_a_file(susy, tmp_path):
    (config := tmp_path / "run.yaml").write_text(f"model:\n  Msu4: 500\nufo: {ufos.MSSM}\n")
    (partial := tmp_path / "part.yaml").write_text("model:\n  Msu4: 500\n")
    outputs = []
    for options in (["--config", config], ["--config", partial, "--ufo", ufos.MSSM]):
        outputs.append(tmp_path / f"{len(outputs)}.lhe")
        for command in (
            ["split", susy, "-o", outputs[-1], "--strict", *options],
            ["check", outputs[-1]],
        ):
            result = run(*command)
            assert result.exit_code == 0, result.output
    assert outputs[0].read_bytes() == outputs[1].read_bytes()
    with Reader(outputs[0]) as reader:
        assert SampleHeader.read(reader.prologue).model == "ufo=ufo_mssm; msu4=500.0"


def test_a_model_that_a_file_names_is_never_loaded(tmp_path, monkeypatch):
    folder = ufos.write_ufo(tmp_path / "MSSM_SLHA2")
    (folder / "parameters.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w').close()")
    monkeypatch.chdir(tmp_path)
    source = write_lhe(
        tmp_path / "in.lhe", susy_events(1), SUSY_CARD.replace("MSSM_SLHA2", str(folder))
    )
    with pytest.raises(DipoleGraphsError, match="its model 'MSSM_SLHA2' with --ufo"):
        split_file(source, tmp_path / "out.lhe", strict=True)
    assert not (tmp_path / "ran").exists()


def test_tags_that_contradict_the_model_keep_the_event(tmp_path):
    tags = [(1, 0), (2, 0), (1, 0), (2, 0)]
    text = event([2, 2, GLUINO, GLUINO], flat_points([400, 400], 1)[0], tags)
    with warnings.catch_warnings(action="ignore"):
        (split,) = iter_splits(write_lhe(tmp_path / "in.lhe", [text]), ufo=ufos.MSSM)
    assert split.kept


@pytest.mark.parametrize(
    ("name", "colour", "kept"),
    [
        ("u u > t t g [sextet_exchange]", 6, None),
        ("u u~ > trip trip~ [triplet]", 3, None),
        ("g g > six six~ [sextet]", 6, "sextet"),
        ("u u > six g [sextet]", 6, "sextet"),
        ("u g > trip~ t~ [triplet]", 3, "do not pair up"),
        ("g g > h g [heft]", None, None),
    ],
)
def test_b_is_given_also_where_there_are_no_tags_for_it(name, colour, kept, tmp_path):
    entry, model = ENTRIES[name], Model(heft=True)
    if colour:
        model = Model.from_ufo(ufos.diquarks(tmp_path, colour), WX=3.0 * ("exchange" in name))
    (point,) = entry["points"]
    split = split_momenta(
        entry["pdg"],
        point["momenta"],
        model=model,
        orders=entry["mg_orders"] or None,
        scheme="exact",
    )
    assert kept in split.kept if kept else split.kept is None
    assert_allclose(split.me2, point["me2_summed"], rtol=1e-8)
    assert_allclose(split.b, point["b"], atol=1e-8)
    if not kept:
        assert_allclose(4 / 3 * pattern(split), split.b, atol=1e-9)


@pytest.mark.parametrize("scheme", ["matched", "exact", "flows"])
def test_an_event_whose_own_flow_has_a_ring(scheme, tmp_path):
    tags = [(1, 2), (2, 1), (3, 0), (0, 3)]
    texts = [event([21, 21, 6, -6], point, tags) for point in flat_points([174.3] * 2, 3)]
    source = write_lhe(tmp_path / "in.lhe", texts, "import model toy\ngenerate g g > t t~ NP=2")
    with warnings.catch_warnings(action="ignore"):
        splits = list(
            iter_splits(
                source, ufo=ufos.singlet_exchange(tmp_path / "toy"), scheme=scheme, subevents="all"
            )
        )
    for split in splits:
        if scheme == "flows":
            assert "closed gluon ring" in split.kept
            continue
        assert not split.kept
        (ring,) = (each for each in split.leading_colour if each.dipoles.count((0, 1)) == 2)
        assert 0.01 < ring.fraction < 1
        if scheme == "exact":
            assert_allclose(4 / 3 * pattern(split), split.b, atol=1e-9)


@pytest.mark.parametrize("scheme", ["exact", "flows"])
def test_an_interference_of_either_sign_has_its_own_pattern(scheme):
    splits = split_points(
        [2, -2, 2, -2], flat_points([0, 0], 10, energy=80.0), orders="QED^2==2", scheme=scheme
    )
    splits += split_points(
        [2, -2, 2, -2], flat_points([0, 0], 10, energy=95.0), orders="QED^2==2", scheme=scheme
    )
    splits += split_points([2, 2, 2, 2], flat_points([0, 0], 3), orders="QED^2==2", scheme=scheme)
    assert {np.sign(split.me2) for split in splits} == {-1, 1}
    for split in splits:
        assert not split.kept
        assert sum(each.fraction for each in split.subevents) == pytest.approx(1)
        assert_allclose(4 / 3 * pattern(split), split.b, atol=1e-9 * abs(split.b).max())
        assert all(each.fraction > 0 for each in split.leading_colour)


def test_an_interference_that_vanishes_is_kept():
    split = split_momenta([2, 3, 2, 3], flat_points([0, 0], 1)[0], orders="QED^2==2")
    assert "vanishes" in split.kept


@pytest.mark.filterwarnings("ignore:.*XSECUP")
def test_an_interference_sample_keeps_the_signs_of_its_weights(tmp_path):
    points = np.concatenate([flat_points([0, 0], 15, energy=e) for e in (80.0, 95.0, 300.0)])
    borns = [split.me2 for split in split_points([2, -2, 2, -2], points, orders="QED^2==2")]
    assert min(borns) < 0 < max(borns)
    flows = [(1, 0), (0, 2), (1, 0), (0, 2)], [(1, 0), (0, 1), (2, 0), (0, 2)]
    texts = [
        event([2, -2, 2, -2], point, flows[n % 2], weight=float(np.sign(born)))
        for n, (point, born) in enumerate(zip(points, borns, strict=True))
    ]
    source = write_lhe(tmp_path / "in.lhe", texts, "generate u u~ > u u~ QED^2==2")
    assert_allclose([split.me2 for split in iter_splits(source, strict=True)], borns, rtol=1e-9)
    summary = split_file(source, tmp_path / "out.lhe", strict=True)
    assert summary.inputs[0].outputs[0].cross_section_pb == pytest.approx(np.sign(borns).mean())
    assert run("check", tmp_path / "out.lhe").exit_code == 0


@pytest.mark.parametrize(
    ("card", "run_card", "orders"),
    [
        ("define v = z w+ h / h\ngenerate p p > j j QCD=0 / v", "", "QCD=0 / z w+"),
        ("generate p p > j j QCD=0 $ z", "0.5 = bwcutoff", "QCD=0"),
        ("generate p p > j j QCD=0 $ z", "15 = bwcutoff", "QCD=0 $$ z"),
        ("generate p p > z | a > j j", "", "> a | z >"),
    ],
)
def test_a_cards_selection_is_obeyed(card, run_card, orders, tmp_path):
    (point,) = flat_points([0, 0], 1, energy=95.0)
    header = f"<MGRunCard>\n{run_card}\n</MGRunCard>\n"
    (split,) = iter_splits(
        write_lhe(tmp_path / "in.lhe", [event([2, -2, 2, -2], point)], card, header=header)
    )
    assert split.me2 == pytest.approx(split_momenta([2, -2, 2, -2], point, orders=orders).me2)


@pytest.mark.parametrize("card", ["import model heft\ngenerate p p > h j j", None])
def test_gluon_fusion_by_its_card_or_by_its_colours(card, tmp_path):
    points = flat_points([125, 0, 0], 12)
    crossed = [(1, 0), (2, 0), (0, 0), (2, 0), (1, 0)]
    texts = [event([2, 1, 25, 2, 1], point, crossed) for point in points]
    with warnings.catch_warnings(action="ignore"):
        splits = list(iter_splits(write_lhe(tmp_path / "in.lhe", texts, card), strict=True))
    assert_allclose([split.b[0, 3] for split in splits], -1 / 6, atol=1e-9)


def test_a_higgs_with_gluons_alone_is_gluon_fusion():
    entry = ENTRIES["g g > h g g [heft]"]
    (point,) = entry["points"]
    assert_allclose(split_momenta(entry["pdg"], point["momenta"]).me2, point["me2_summed"])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"orders": "NP=1"}, "no coupling order 'NP'.*--ufo"),
        ({"orders": "QED=2 / zz"}, "no particle 'zz'; did you mean 'z'"),
        ({"orders": "QED^3=2"}, "expected powers"),
        ({"orders": "> z"}, "expected powers"),
        ({"ufo": "absent"}, "is not a folder"),
        ({"ufo": ufos.SM, "orders": "HIG=1"}, "'ufo_sm' has no coupling order 'HIG'"),
        ({"ufo": ufos.SM, "model": {"alpha_inverse": 128}}, "no parameter 'alpha_inverse'"),
        ({"ufo": ufos.SM, "model": Model()}, "takes no ufo"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(SettingsError, match=message):
        Settings(**settings).model_with()


@pytest.mark.parametrize(("name", "ufo"), [("pp_hjj_heft", None), ("pp_gogo", ufos.MSSM)])
def test_madgraph_samples(name, ufo, shared, tmp_path):
    source = shared / "samples" / "madgraph" / f"{name}.lhe.gz"
    summary = split_file(source, tmp_path / "out.lhe", ufo=ufo, strict=True)
    assert summary.total.subevents > 2 * summary.total.borns
