import gzip

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dipolegraphs.amplitudes import Model, Orders
from dipolegraphs.madgraph.cards import Cards, read_cards
from dipolegraphs.madgraph.process_syntax import parse_process
from dipolegraphs.models.selection import UNNAMED, Constraint, Selection
from dipolegraphs.models.slha import read_parameters, write_parameters


def header(*commands, run_card=None):
    text = "<MG5ProcCard>\n<![CDATA[\n" + "\n".join(commands) + "\n]]>\n</MG5ProcCard>"
    return text + (f"\n<MGRunCard>\n{run_card}\n</MGRunCard>" if run_card else "")


@pytest.mark.parametrize(
    ("text", "legs", "orders"),
    [
        ("p p > j j", 4, None),
        ("p p>j j QED=2", 4, Orders(qed_max=2)),
        ("p p > j j QED <= 2 QCD=0", 4, Orders(qcd_max=0, qed_max=2)),
        ("p p > j j QED==2", 4, Orders(qed_min=2, qed_max=2)),
        ("p p > j j QED>0", 4, Orders(qed_min=1)),
        ("p p > j j EW=99", 4, Orders()),
        ("p p > j j QED=-1", 4, None),
        (
            "p p > z 3j WEIGHTED<=5",
            6,
            Orders(constraints=(Constraint("WEIGHTED", False, "<=", 5),)),
        ),
        ("21 21 > 6 -6 @4 QCD=2", 4, Orders(qcd_max=2)),
        ("p p > z > l+ l- j QED=2", 5, Orders(qed_max=2, selection=Selection(required=(("z",),)))),
        (
            "p p > h j j $$ w+ w- z / t QCD=0",
            5,
            Orders(qcd_max=0, selection=Selection(("t",), ("w+", "w-", "z"))),
        ),
        ("p p > w+{0,T} j --no_warning=duplicate", 4, None),
        ("p p > z j j QED=1, z > l+ l- QED=1", 5, Orders(qed_max=1)),
        ("p p > t t~, (t > b w+, w+ > j j), t~ > b~ j j @2 QED=4", 4, Orders(qed_max=0)),
        ("p p > h j j QCD=0 [QCD]", 5, Orders(qed_min=3)),
    ],
)
def test_legs_and_orders(text, legs, orders):
    line = parse_process(text)
    assert (line.legs, line.orders, line.squared_orders) == (legs, orders, False)
    assert line.has_decays == (", " in text)


@pytest.mark.parametrize("constraint", ["QED^2==4", "aEW==2"])
def test_squared_orders_are_flagged(constraint):
    line = parse_process(f"p p > j j {constraint}")
    assert (line.orders, line.squared_orders) == (
        Orders(constraints=(Constraint("QED", True, "==", 4),)),
        True,
    )


@pytest.mark.parametrize("text", ["p p > z > e+ e-", "p p > j j /z", "p p > j j $ a", "g g > z{0}"])
def test_diagram_selection_is_flagged(text):
    assert parse_process(text).selects_diagrams
    assert not parse_process("p p > j j QED>0").selects_diagrams


def test_processes_count_from_one_since_the_last_generate():
    cards = read_cards(
        header(
            "generate g g > t t~",
            "generate p p > z # add process p p > h",
            "add process p p > z j @ 7; add process p p > z j j QE\\",
            "D=1",
        )
    )
    assert [(line.id, line.legs) for line in cards.process_lines] == [(1, 3), (7, 4), (3, 5)]
    assert cards.process_lines[2].orders == Orders(qed_max=1)


def test_unset_couplings_apply_only_beside_a_given_order():
    commands = "set default_unset_couplings 0", "generate u u > u u", "add process d d > d d QED=2"
    first, second = read_cards(header(*commands)).process_lines
    assert (first.orders, second.orders) == (
        None,
        Orders(qcd_max=0, qed_max=2, constraints=(Constraint(UNNAMED, False, "<=", 0),)),
    )


def test_escaped_text_is_read():
    cards = read_cards("<MG5ProcCard>generate u u &gt; u u QED&lt;=2</MG5ProcCard>")
    assert cards.process_lines[0].orders == Orders(qed_max=2)


@pytest.mark.parametrize(
    ("commands", "name", "standard"),
    [
        ([], None, True),
        (["import model heft", "import model /models/loop_sm-ckm/"], "loop_sm-ckm", True),
        (["import model --modelname idm"], "idm", False),
        (["import model sm-ckm", "add model hgg_plugin"], "sm__hgg_plugin-ckm", False),
    ],
)
def test_model(commands, name, standard):
    cards = read_cards(header(*commands))
    assert (cards.model_name, cards.standard_model) == (name, standard)


@pytest.mark.parametrize(
    ("option", "run_card", "matched", "loop_induced"),
    [
        ("[QCD]", "PYTHIA8 = parton_shower", True, False),
        ("[QCD]", None, True, False),
        ("[QCD]", "100 = nevents\n# HERWIG6 = parton_shower", False, True),
        ("[noborn=QCD]", "100 = nevents", False, True),
        ("[LOonly=QCD]", "PYTHIA8 = parton_shower", False, False),
    ],
)
def test_loop_options(option, run_card, matched, loop_induced):
    cards = read_cards(header(f"generate g g > z z {option}", run_card=run_card))
    assert (cards.matched_nlo, cards.process_lines[0].loop_induced) == (matched, loop_induced)


@pytest.mark.parametrize(
    ("run_card", "merged"),
    [("1 = ickkw ! 0 no", True), ("3d1 = ptlund", True), ("0 = ickkw\n-1 = ktdurham", False)],
)
def test_merging_flags(run_card, merged):
    assert read_cards(header(run_card=run_card)).merged == merged


def test_parameters_of_a_restricted_model():
    found = read_parameters(
        """
        BLOCK MASS Q= 91.0
            6 1.725D+02 # MT
            5 0.000000 # b : 0.0
           24 79.0 # w+ : cmath.sqrt(MZ__exp__2/2.)
           25 -1.0
        Block yukawa
            6 170.0 # ymt
        Block Wolfenstein
            1 2.253000e-01
            2 8.080000e-01
            3 1.320000e-01
            4 3.410000e-01
        DECAY 6 1.3
            1.0 2 5 24
        DECAY 23 Auto
        """
    )
    ckm = found.pop("ckm")
    expected = {"mt": 172.5, "mb": 0, "yukawa_t": 170, "yukawa_b": 0, "yukawa_tau": 0}
    assert found == {**expected, "width_t": 1.3}
    # The measured magnitudes, which these Wolfenstein parameters were fitted to.
    assert [abs(v) for v in (*ckm[0], ckm[1][2], ckm[2][0])] == pytest.approx(
        [0.974, 0.2253, 0.00347, 0.0410, 0.00862], rel=0.03
    )
    assert ckm[0][2].imag < 0


def test_alpha_follows_from_an_input_w_mass():
    card = f"Block mass\n23 91.188\n24 {Model().w_mass} # MW\nBlock sminputs\n2 1.16639e-5"
    assert read_parameters(card)["alpha_inverse"] == pytest.approx(132.507, rel=1e-12)


@pytest.mark.parametrize(
    "model", [Model(), Model(mw=80.1, mb=0, ckm=((1, 0.2, 0.01j), (-0.2, 1, 0), (0, 0, 1)))]
)
def test_written_parameters_are_read_back(model):
    assert Model(**read_parameters(write_parameters(model))) == model


WORDS = (
    "generate,add process,import model,add model,set default_unset_couplings,Block mass,DECAY,\n,"
    "\n,\\\n,>,>,@,@2,(,),[,],[QCD],QED==2,QED=0,QCD>3,WEIGHTED^2>1,p,2j,6,24,nan,1e999,0,/,$,=,#"
)


@settings(deadline=None, derandomize=True)
@given(st.lists(st.sampled_from([*WORDS.split(","), ","]), max_size=25).map(" ".join))
def test_odd_text_gives_usable_cards(text):
    cards = read_cards(header("generate " + text, run_card=text) + f"<slha>{text}</slha>")
    assert Model(**cards.parameters).mz > 0
    assert read_cards(text) == Cards()


@pytest.mark.parametrize(
    ("name", "version", "numbers_and_legs", "matched", "merged"),
    [
        ("madgraph/pp_ttx_decayed", "3.2.0", [(1, 4)], False, False),
        ("public/madgraph-2.2.1-Z-mlm", "2.2.1", [(1, 4), (2, 5), (3, 6)], False, True),
        ("public/madgraph-2.2.1-Z-fxfx", "2.2.1", [(1, 4), (2, 5)], True, True),
        ("public/madgraph5-3.5.8-pp_to_jj", "3.5.8", [(1, 4)], False, False),
    ],
)
def test_real_headers(shared, name, version, numbers_and_legs, matched, merged):
    with gzip.open(shared / "samples" / f"{name}.lhe.gz", "rt") as file:
        cards = read_cards(file.read(100_000).partition("<init>")[0])
    assert cards.generator == f"MadGraph5_aMC@NLO {version}"
    assert [(line.id, line.legs) for line in cards.process_lines] == numbers_and_legs
    assert (cards.matched_nlo, cards.merged) == (matched, merged)
    assert Model(**{**cards.parameters, "alpha_s": 0.118}) == Model()
    assert len(cards.parameters) == 15
