import math
import pickle
import threading
from types import SimpleNamespace

import numpy as np
import pytest

from dipolegraphs import SettingsError
from dipolegraphs_pythia import ShowerError
from dipolegraphs_pythia.comparison.built_in import built_in_observables
from dipolegraphs_pythia.comparison.observables import Analysis, Observable, as_observables

PP, EE = (2212, 2212), (11, -11)
PION = 211


class Showered:
    """From rows of (id, pT, rapidity, azimuth)."""

    hard = SimpleNamespace(number=7, attributes={})

    def __init__(self, *rows):
        ids, pt, y, phi = np.array(rows, float).T
        self.pdg_ids = ids.astype(np.int32)
        self.charges = np.isin(np.abs(ids), (PION, 11, 13)).astype(float)
        self.momenta = (pt * [np.cosh(y), np.cos(phi), np.sin(phi), np.sinh(y)]).T


def observables_for(beams, *final_states, hadronisation=True):
    events = [
        SimpleNamespace(
            ids=np.array(ids),
            status=np.ones(len(ids)),
            momenta=np.array([[100, 100, 0, 0]] * len(ids)),
        )
        for ids in final_states
    ]
    return {each.name: each for each in built_in_observables(events, beams, hadronisation)}


def values(observables, event):
    return {name: each.function(event) for name, each in observables.items()}


def test_the_process_chooses_the_observables():
    assert {"gap_fraction", "third_jet_angle"} <= observables_for(PP, [21, 2]).keys()
    assert {"gap_fraction", "third_jet_angle"} <= observables_for(PP, [6, -6]).keys()
    merged = observables_for(PP, [11, -11], [11, -11, 21], hadronisation=False)
    assert "second_jet_angle" in merged
    assert not {"gap_fraction", "charged_multiplicity"} & merged.keys()
    assert "with no jet above" in merged["jet_veto"].description
    assert "3 Durham jets" in observables_for(EE, [1, -1, 21])["interjet_energy_flow"].description


@pytest.mark.parametrize("side", [1, -1])
def test_hadron_observables_of_a_known_event(side):
    rows = [
        (PION, 150, 1.5, 3.1),
        (111, 10, 1.5, 3.3),  # beside the leading jet's axis, across phi = pi
        (PION, 120, -1.5, 0),
        (PION, 45, -2.1, 0.6),  # the third jet: outside the gap, towards the beam
        (PION, 12, 0, 1.5),  # in the gap
        (13, 60, 0.5, -1.5),
        (14, 70, 0.2, -2.5),
        (PION, 0.4, 0, -0.7),
        (PION, 30, 4.8, 0),
    ]
    event = Showered(*((pdg_id, pt, side * y, phi) for pdg_id, pt, y, phi in rows))
    assert values(observables_for(PP, [21, 21]), event) == pytest.approx(
        {
            "gap_fraction": 12,
            "jet_veto": 45,
            "third_jet_angle": math.pi / 4,
            "jet_pull": math.pi / 2,
            "jet_multiplicity": 3,
            "jet_mass": math.sqrt(2 * 150 * 10 * (1 - math.cos(0.2))),
            "charged_multiplicity": 5,
        }
    )
    pulled = Showered((PION, 150, side * 1.5, 0), (PION, 10, side * 1.7, 0), (PION, 99, side, 3))
    found = values(observables_for(PP, [21, 21]), pulled)
    assert (found["jet_pull"], found["gap_fraction"]) == (pytest.approx(0), None)


def test_lepton_observables_of_a_three_pronged_star():
    star = [(PION, 30, 0, 2 * math.pi * k / 3) for k in range(3)]
    observables = observables_for(EE, [1, -1, 21])
    unseen = [(22, 0.01, 8, 0), (12, 5, 0, 1)]
    found = values(observables, Showered(*star, *unseen))
    assert (found["one_minus_thrust"], found["heavy_jet_mass"]) == pytest.approx(
        (1 / 3, 30 * math.sqrt(3))
    )
    found = values(observables, Showered(*star, (PION, 1, 0, math.pi / 3), (111, 9, 0, 0.01)))
    assert found["interjet_energy_flow"] == pytest.approx(0.01)
    assert (found["interjet_particle_flow"], found["jet_multiplicity"]) == (1, 3)


def test_observables_from_a_file_reach_another_process(tmp_path):
    file = tmp_path / "mine.py"
    file.write_text(
        "from math import hypot\n"
        "def _size(event): return len(event.momenta)\n"
        "def doubled(event):\n  'Twice it.'\n  return [2 * _size(event), True]\n"
        "cut = lambda event: None\n"
    )
    both = as_observables(file)
    assert [(each.name, each.description) for each in both] == [
        ("doubled", "Twice it."),
        ("cut", ""),
    ]
    assert [each.name for each in as_observables({"other": f"{file}:cut"})] == ["other"]
    assert pickle.loads(pickle.dumps(Analysis(both)))(Showered((22, 1, 0, 0))) == [[2, 1], []]
    with pytest.raises(SettingsError, match="no observable triple; it has doubled, cut"):
        as_observables(f"{file}:triple")
    file.write_text("x = 1\nimport no_such_module\n")
    with pytest.raises(SettingsError, match=r"no_such_module.*mine\.py, line 2"):
        as_observables(file)
    lock = threading.Lock()
    with pytest.raises(SettingsError, match="cannot be sent to a worker"):
        pickle.dumps(Analysis([Observable(lambda _: lock.locked())]))


@pytest.mark.parametrize(
    ("function", "fault"),
    [
        (lambda event: 1 / 0, r"raised ZeroDivisionError.*test_observables\.py, line"),
        (lambda event: math.nan, "gave nan"),
        (lambda event: "1.5", "gave '1.5'"),
        (lambda event: [1, [2]], "gave"),
        (lambda event: event.momenta, "gave array"),
    ],
)
def test_a_faulty_observable_is_named_with_the_event(function, fault):
    with pytest.raises(ShowerError, match=f"event 7: the observable mine {fault}"):
        Observable(function, name="mine").entries(Showered((22, 1, 0, 0)))


@pytest.mark.parametrize(
    "choice", [{"bins": 10}, {"bins": [1]}, {"bins": [2, 1]}, {"bins": range(999)}, {"below": "a"}]
)
def test_bad_bins(choice):
    with pytest.raises(SettingsError, match="observable len"):
        Observable(len, **choice)
