import dataclasses

import numpy as np
import pytest
from records import flat_points

from dipolegraphs import DipoleGraphsError, SettingsError, split_momenta, split_points

POINT = flat_points([0, 0], 1)[0]


@pytest.mark.parametrize(
    ("ids", "momenta", "message"),
    [
        ([21] * 5, POINT, r"shape \(5, 4\)"),
        ([21] * 4, POINT[None], "split_points takes many"),
        ([21] * 4, -POINT, "E > 0"),
        ([21] * 4, POINT * np.nan, "finite"),
        ("gggg", POINT, "integers"),
    ],
)
def test_bad_arrays_are_explained(ids, momenta, message):
    with pytest.raises(DipoleGraphsError, match=message):
        split_momenta(ids, momenta)


def test_a_misspelt_setting_gets_a_suggestion():
    with pytest.raises(SettingsError, match="Did you mean 'like_sign'"):
        split_momenta([21] * 4, POINT, likesign="all")


def test_keywords_win_over_a_settings_file(tmp_path):
    (tmp_path / "run.yaml").write_text("subevents: 7\nscheme: exact\n")
    split = split_momenta([21] * 4, POINT, config=tmp_path / "run.yaml", subevents=50)
    assert len(split.subevents) == 50
    assert any(k == l for each in split.subevents for k, l in each.dipoles)


def test_separate_calls_do_not_share_random_numbers():
    nearly_the_same = [POINT * (1 + 1e-9 * step) for step in range(20)]
    draws = [split_momenta([21] * 4, p, subevents=1).subevents[0].dipoles for p in nearly_the_same]
    assert len(set(draws)) > 1
    assert draws == [
        each.subevents[0].dipoles for each in split_points([21] * 4, nearly_the_same, subevents=1)
    ]


def test_a_split_prints_as_a_table():
    split = split_momenta([2, -2, 1, -1], POINT)
    assert repr(split).splitlines()[0] == "u u~ > d d~"
    assert "-0.125000" in repr(split)
    assert split._repr_html_().count("<tr>") == 1 + len(split.subevents)


def test_a_split_as_a_dictionary_leaves_its_batch_behind():
    content = dataclasses.asdict(split_momenta([2, 1, 2, 1], POINT))
    assert content["_point"] is None
    assert sum(each["fraction"] for each in content["subevents"]) == pytest.approx(1)
