"""Loading a UFO, and the values that cards and restrictions give its parameters."""

import pickle
import sys
from dataclasses import replace

import pytest
import ufos

from dipolegraphs import Model, SettingsError
from dipolegraphs.models.blocks import read_entries
from dipolegraphs.models.theories import model_warnings, parameter_card, theory_of
from dipolegraphs.models.ufo.values import values_of

COUPLINGS = {
    name: (value, "NEW", code)
    for code, (name, value) in enumerate(
        {"a": 0.1, "b": 0.2, "c": 0.3, "e": 0.4, "k": 0.5}.items(), 1
    )
}
# It zeroes a, fixes b at one, merges c with -e, and keeps k free at zero.
RESTRICTION = "Block NEW\n 1 0\n 2 1\n 3 7\n 4 -7\n 5 0.000001e-99\n"
CARD = """Block SMINPUTS
 3 0.1
Block MASS
 6 170
 21 0 # g : 0.0
Block NEW
 3 2.5 # set of param :1*c, -1*e
 5 0.9
"""


@pytest.fixture
def folder(tmp_path):
    return ufos.write_ufo(tmp_path / "toy", parameters=COUPLINGS)


def couplings(model):
    return [values_of(model.ufo_in_force)[name] for name in COUPLINGS]


def test_a_python_2_model_loads_and_leaves_no_trace(folder, capsys):
    files, modules = sorted(folder.iterdir()), set(sys.modules)
    theory = theory_of(Model.from_ufo(folder))
    assert (theory.particles[-6].mass, theory.particles[-6].colour) == (174.3, -3)
    assert sorted(folder.iterdir()) == files
    assert not {"particles", "vertices", "object_library"} & (set(sys.modules) - modules)
    assert not capsys.readouterr().out


@pytest.mark.parametrize(
    ("restrictions", "named", "card", "expected", "warns"),
    [
        ([], None, "", [0.1, 0.2, 0.3, 0.4, 0.5], False),
        (["default"], None, "", [0, 1, 7, -7, 0], False),
        (["default"], "full", "", [0.1, 0.2, 0.3, 0.4, 0.5], False),
        (["mine"], None, "", [0.1, 0.2, 0.3, 0.4, 0.5], False),
        (["mine"], "mine", CARD, [0, 1, 2.5, -2.5, 0.9], False),
        (["mine"], None, CARD, [0, 1, 2.5, -2.5, 0.9], False),
        ([], "mine", CARD, [0, 0, 2.5, -2.5, 0.9], True),
        ([], None, "Block NEW\n 5 0.9", [0.1, 0.2, 0.3, 0.4, 0.9], False),
    ],
)
def test_what_a_card_omits(folder, restrictions, named, card, expected, warns):
    for name in restrictions:
        (folder / f"restrict_{name}.dat").write_text(RESTRICTION)
    model = Model.from_ufo(folder).with_card(card, named)
    assert couplings(model) == expected
    assert any("restrict_mine.dat" in text for text in model_warnings(model)) == warns


def test_a_restriction_is_no_path(folder, tmp_path):
    (folder / "restrict_x").mkdir()
    (tmp_path / "outside.dat").write_text(RESTRICTION)
    model = Model.from_ufo(folder).with_card("", "x/../../outside")
    assert couplings(model) == [0.1, 0.2, 0.3, 0.4, 0.5]


def test_parameters_win_over_cards_and_a_card_over_the_files(folder, tmp_path):
    (path := tmp_path / "card.dat").write_text(CARD)
    model = replace(Model.from_ufo(folder, K=3, mt=160), alpha_s=0.2).with_card(CARD, None)
    assert (couplings(model)[4], model.mt, model.alpha_s) == (3, 160, 0.2)
    assert theory_of(model).particles[6].mass == 160
    assert Model.from_ufo(folder, path).with_card(CARD.replace("170", "150"), None).mt == 170


def test_a_card_of_another_model_is_noticed(folder):
    (warning,) = model_warnings(Model.from_ufo(folder).with_card("Block NMIX\n 1 1 0.9", None))
    assert "nmix" in warning


def test_the_written_card_gives_the_model_back(tmp_path):
    model = Model.from_ufo(ufos.MSSM, Mgo=900, alpha_s=0.1)
    (path := tmp_path / "card.dat").write_text(parameter_card(model))
    assert read_entries(path.read_text())["mass", (1000021,)].value == 900
    assert values_of(Model.from_ufo(ufos.MSSM, path).ufo).external == values_of(model.ufo).external


def test_a_model_is_a_value(folder):
    model = Model.from_ufo(folder, k=2)
    copy = pickle.loads(pickle.dumps(model))
    assert (copy, hash(copy)) == (model, hash(model))
    assert model != Model.from_ufo(folder)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (lambda folder: {"folder": folder / "absent"}, "is not a folder"),
        (lambda folder: {"folder": folder.parent}, "no parameters.py; did you mean '.*toy'"),
        (lambda folder: {"folder": folder, "card": folder / "absent"}, "cannot read"),
        (lambda folder: {"folder": folder, "card": folder / "lorentz.py"}, "no SLHA"),
        (lambda folder: {"folder": folder, "MTT": 1}, "no parameter 'MTT'.*Did you mean 'mt'"),
        (lambda folder: {"folder": folder, "G": 1}, "derives it"),
        (lambda folder: {"folder": folder, "k": "big"}, "finite number"),
    ],
)
def test_bad_arguments(folder, arguments, message):
    with pytest.raises(SettingsError, match=message):
        Model.from_ufo(**arguments(folder))


@pytest.mark.parametrize(
    ("name", "line", "message"),
    [
        ("vertices", "Vertex(P.absent)", r"vertices.py, line 10: AttributeError"),
        ("lorentz", "L = (", r"lorentz.py, line 9: SyntaxError"),
        ("particles", "Particle(99)", "does not follow the UFO format"),
    ],
)
def test_a_broken_model_is_named(folder, name, line, message):
    with (folder / f"{name}.py").open("a") as file:
        file.write(line)
    with pytest.raises(SettingsError, match=message):
        theory_of(Model.from_ufo(folder))
