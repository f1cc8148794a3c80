"""Records with wrong tags, junctions, endless decays or no scale."""

import pytest
from records import ROOT, decayed, event, flat_points, write_lhe
from split_files import read_events, run

from dipolegraphs import DipoleGraphsError, DipoleGraphsWarning, iter_splits, split_file
from dipolegraphs.events.decay_tree import DEEPEST_DECAY

REPORTED = ROOT / "tests" / "data" / "reported"
POINT = flat_points([0, 0], 1)[0]


def test_a_quark_with_an_anticolour_gets_right_tags(tmp_path):
    with pytest.warns(DipoleGraphsWarning, match="1 event came with colour tags that are no valid"):
        split_file(REPORTED / "quark-with-anticolour.lhe", tmp_path / "out.lhe", strict=True)
    assert run("check", tmp_path / "out.lhe").exit_code == 0


@pytest.mark.parametrize(
    ("ids", "tags"),
    [
        ([2, 1, 2, 1], [(1, 0), (2, 0), (2, 0), (3, 0)]),
        ([2, 1, 2, 1], [(1, 0), (1, 0), (1, 0), (1, 0)]),
        ([2, 21, 2, 21], [(1, 0), (2, 0), (2, 0), (1, 0)]),
        ([2, -2, 21, 22], [(1, 0), (2, 0), (1, 2), (0, 0)]),
        ([2, -2, 21, 22], [(1, 0), (0, 2), (1, 2), (3, 3)]),
        ([2, -2, 11, -11], [(1, 0), (0, 2), (1, 0), (0, 2)]),
    ],
)
def test_wrong_tags_are_replaced(ids, tags, tmp_path):
    source = write_lhe(tmp_path / "in.lhe", [event(ids, POINT, tags)])
    with pytest.warns(DipoleGraphsWarning, match="Right ones were written"):
        split_file(source, tmp_path / "out.lhe", strict=True)
    assert run("check", tmp_path / "out.lhe").exit_code == 0


TOPS = flat_points([173, 173], 1)[0]
DECAY = {"status": [-1, -1, 2, 1, 1, 1], "mothers": [0, 0, 1, 1, 3, 3]}


def top_pair(tags):
    return event([21, 21, 6, -6, 5, 24], [*TOPS, *decayed(TOPS[2], [4.7, 80.4])], tags, **DECAY)


def test_a_mended_tag_is_handed_down_a_decay(tmp_path):
    source = write_lhe(
        tmp_path / "in.lhe", [top_pair([(1, 2), (2, 3), (1, 0), (3, 0), (1, 0), (0, 0)])]
    )
    with pytest.warns(DipoleGraphsWarning, match="Right ones were written"):
        split_file(source, tmp_path / "out.lhe", strict=True)
    assert run("check", tmp_path / "out.lhe").exit_code == 0


@pytest.mark.parametrize(
    "text",
    [
        top_pair([(1, 2), (2, 3), (0, 1), (0, 3), (0, 1), (0, 0)]),
        top_pair([(1, 2), (2, 3), (4, 0), (0, 3), (1, 0), (0, 0)]),
        event([2, -2, 1000021, 22], POINT, [(1, 0), (0, 2), (0, 0), (0, 0)]),
    ],
    ids=["a top with an anticolour", "a tag that skips the top", "an unknown particle"],
)
def test_tags_that_cannot_be_replaced_safely_are_kept(text, tmp_path):
    with pytest.warns(DipoleGraphsWarning, match="kept unsplit.*colour tags"):
        list(iter_splits(write_lhe(tmp_path / "in.lhe", [text])))


@pytest.mark.parametrize("scheme", ["matched", "exact"])
def test_a_junction_in_a_decay_stays_whole(scheme, tmp_path):
    output = tmp_path / "out.lhe"
    split_file(REPORTED / "junction-top-decay.lhe", output, scheme=scheme, strict=True)
    assert run("check", output).exit_code == 0
    for subevent in read_events(output):
        tags = [(p.color1, p.color2) for p in subevent.particles]
        assert tags[4:] == [(601, 0), (602, 0), (0, 0)]
        assert not {601, 602} & {tag for pair in tags[:4] for tag in pair}
    output.write_text(output.read_text().replace(" 602 ", " 601 "))
    assert run("check", output).exit_code == 1


def chain(depth):
    p = flat_points([91.0, 0], 1)[0]
    return event(
        [2, -2, 21, *[23] * (depth + 1)],
        [*p[[0, 1, 3]], *[p[2]] * (depth + 1)],
        status=[-1, -1, 1, *[2] * depth, 1],
        mothers=[0, 0, 1, 1, *range(4, 4 + depth)],
    )


def test_decay_chains_have_a_stated_limit(tmp_path):
    (split,) = iter_splits(write_lhe(tmp_path / "in.lhe", [chain(DEEPEST_DECAY)]))
    assert split.kept is None
    deeper = write_lhe(tmp_path / "in.lhe", [chain(1), chain(DEEPEST_DECAY + 1)])
    for source, number in (deeper, 1), (REPORTED / "long-decay-chain.lhe.gz", 0):
        with pytest.raises(DipoleGraphsError, match=f"event {number} .* limit of 100 resonances"):
            split_file(source, tmp_path / "out.lhe")


def test_a_scale_of_zero_gets_a_warning(tmp_path):
    with pytest.warns(DipoleGraphsWarning, match="1 of 1 events have SCALUP = 0"):
        split_file(REPORTED / "scalup-zero.lhe", tmp_path / "out.lhe")
