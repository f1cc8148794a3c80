"""A sample's own colour tags as evidence of how it was made."""

import gzip
import io
import pickle
import re
import warnings
from functools import cache

import numpy as np
import pytest
from records import DIJETS, METRIC, ROOT, event, flat_points, write_lhe
from split_files import read_events, run

from dipolegraphs import DipoleGraphsWarning, SampleSplitter, iter_splits, split_event

REPORTED = ROOT / "tests" / "data" / "reported"
# For q q' > q q': colours swapped by a gluon, and passed on by a colourless boson.
GLUON, SINGLET = [(1, 0), (2, 0), (2, 0), (1, 0)], [(1, 0), (2, 0), (1, 0), (2, 0)]
POINTS = flat_points([0, 0], 200, 2000.0, least=0.003)


def splits_of(source, **settings):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DipoleGraphsWarning)
        return list(iter_splits(source, **settings))


def sample(tmp_path, events, card=None, **settings):
    return splits_of(write_lhe(tmp_path / "in.lhe", events, card), **settings)


def scattering(tags, points, ids=(2, 4, 2, 4), process=1):
    return [event(ids, p, tags, process=process) for p in points]


@cache
def identical_quarks(electroweak):
    """u u > u u, with the t- or u-channel flow in proportion to (s^2 + u^2)/t^2 and its mirror."""
    rng, events = np.random.default_rng(1), []
    for p in POINTS:
        s, t, u = ((p[0] * METRIC) @ p[k] for k in (1, 2, 3))
        t_channel, u_channel = (s**2 + u**2) / t**2, (s**2 + t**2) / u**2
        in_t = rng.random() * (t_channel + u_channel) < t_channel
        events.append(event([2] * 4, p, SINGLET if in_t == electroweak else GLUON))
    return events


def is_singlet_exchange(split):
    """Each incoming quark radiates with one outgoing quark alone."""
    return split.kept is None and split.b[0].max() == pytest.approx(4 / 3)


def is_gluon_exchange(split):
    return split.kept is None and split.b[0, 1] == pytest.approx(1 / 3)


def test_an_electroweak_sample_without_a_card_keeps_its_singlet_exchange():
    with pytest.warns(DipoleGraphsWarning, match="split as electroweak exchange"):
        splits = list(iter_splits(REPORTED / "electroweak-without-card.lhe"))
    for split in splits:
        assert [each.dipoles for each in split.subevents] == [((0, 3), (1, 4))]
        assert split.kept is None


def test_boson_fusion_is_recognised():
    source = REPORTED / "vbf-higgs-without-card.lhe"
    stated = splits_of(source, orders="QCD=0")
    assert [split.me2 for split in splits_of(source)] == [split.me2 for split in stated]
    assert "boson fusion" in SampleSplitter(source).orders_from


@pytest.mark.parametrize("card", [True, False])
def test_a_new_singlet_resonance_is_kept(card, tmp_path):
    text = (REPORTED / "bsm-singlet-no-resonance-line.lhe").read_text()
    source = tmp_path / "in.lhe"
    source.write_text(text if card else re.sub(r"(?s)<MG5ProcCard>.*</MG5ProcCard>", "", text))
    for split in splits_of(source):
        assert ("'zp'" if card else "fit none of our amplitudes") in split.kept


@pytest.mark.parametrize("count", [1, 2, 30])
def test_a_single_event_can_prove_singlet_exchange(count, tmp_path):
    assert all(map(is_singlet_exchange, sample(tmp_path, scattering(SINGLET, POINTS[:count]))))


@pytest.mark.parametrize("electroweak", [False, True])
def test_identical_quarks_are_told_by_their_momenta(electroweak, tmp_path):
    events = identical_quarks(electroweak)[:40]
    stated = sample(tmp_path, events, orders="QCD=0" if electroweak else "QED=0")
    assert [each.me2 for each in sample(tmp_path, events)] == [each.me2 for each in stated]


@pytest.mark.parametrize("size", [1, 2, 5])
def test_no_small_qcd_file_is_rejected(size, tmp_path):
    events = identical_quarks(False)
    for start in range(0, 40 * size, size):
        source = write_lhe(tmp_path / "in.lhe", events[start : start + size])
        splitter = SampleSplitter(source)
        assert splitter.orders_from == "the lowest order in alpha"
        assert splitter.split([2] * 4, POINTS[0], process_id=1).kept is None


def test_copies_of_one_unlikely_event_are_no_proof(tmp_path):
    forward = [[50, 0, 0, 50], [50, 0, 0, -50], [50, 40, 0, 30], [50, -40, 0, -30]]
    unlikely = event([2] * 4, forward, SINGLET)  # 1 in 25 under QCD
    source = write_lhe(tmp_path / "in.lhe", [unlikely] * 100)
    assert SampleSplitter(source).orders_from == "the lowest order in alpha"


@pytest.mark.parametrize("tags", [None, [(1, 0), (2, 0), (0, 1), (2, 0)]])
def test_missing_or_invalid_tags_reject_nothing(tags, tmp_path):
    assert all(map(is_gluon_exchange, sample(tmp_path, scattering(tags, POINTS[:20]))))


def test_each_process_number_is_judged_by_itself(tmp_path):
    qcd, weak = scattering(GLUON, POINTS[:100]), scattering(SINGLET, POINTS[100:103], process=2)
    splits = sample(tmp_path, qcd + weak)
    assert all(map(is_gluon_exchange, splits[:100]))
    assert all(map(is_singlet_exchange, splits[100:]))


@pytest.mark.parametrize("singlets", [1, 20, 100])
def test_no_event_of_a_mixture_gets_the_others_flows(singlets, tmp_path):
    events = scattering(GLUON, POINTS[singlets:]) + scattering(SINGLET, POINTS[:singlets])
    splits = sample(tmp_path, [*events, event([21] * 4, POINTS[0])])
    assert all(split.kept for split in splits[-1 - singlets : -1])
    assert all(is_gluon_exchange(each) == (singlets < 100) for each in splits[: -1 - singlets])
    assert splits[-1].kept is None


def test_a_mixture_of_distinct_subprocesses_is_taken_apart(tmp_path):
    qcd, weak = scattering(GLUON, POINTS[:20]), scattering(SINGLET, POINTS[20:40], (1, 3, 1, 3))
    splits = sample(tmp_path, qcd + weak)
    assert all(map(is_gluon_exchange, splits[:20]))
    assert all(map(is_singlet_exchange, splits[20:]))


def test_evidence_comes_from_the_whole_file(tmp_path):
    qcd = [text for k in (1, 2, 3, 4) for text in scattering(GLUON, k * POINTS)]
    splits = sample(tmp_path, qcd + identical_quarks(True) * 4)
    assert is_gluon_exchange(splits[0])
    assert splits[-1].kept


def test_the_settings_overrule_the_tags(tmp_path):
    source = write_lhe(tmp_path / "in.lhe", scattering(SINGLET, POINTS[:5]))
    with pytest.warns(DipoleGraphsWarning, match="5 events came with a colour flow that is sub"):
        assert all(map(is_gluon_exchange, list(iter_splits(source, orders="QED=0"))))


FOREIGN = "import model other\ngenerate p p > j j"


def test_a_foreign_model_is_split_with_a_warning_if_its_tags_fit(tmp_path):
    source = write_lhe(tmp_path / "in.lhe", scattering(GLUON, POINTS[:20]), FOREIGN)
    with pytest.warns(DipoleGraphsWarning, match="made with the model 'other'"):
        assert all(map(is_gluon_exchange, list(iter_splits(source))))


def test_an_excited_quark_is_kept_if_its_model_is_named_and_else_warned_of(tmp_path):
    events = scattering([(1, 0), (2, 1), (3, 0), (2, 3)], POINTS[:40], (2, 21, 2, 21))
    assert all("fit none" in split.kept for split in sample(tmp_path, events, FOREIGN))
    with pytest.warns(DipoleGraphsWarning, match="not in its proportions"):
        list(iter_splits(write_lhe(tmp_path / "in.lhe", events)))


def test_a_pipe_is_judged_like_a_file(tmp_path):
    source = REPORTED / "electroweak-without-card.lhe"
    run("split", source, "-o", tmp_path / "out.lhe")
    piped = run("split", "-", "-o", "-", stdin=source.read_bytes())
    assert "the sample's colour tags (electroweak exchange)" in piped.stderr
    events = (tmp_path / "out.lhe").read_text().partition("</init>")[2]
    assert piped.stdout.partition("</init>")[2] == events


@pytest.mark.parametrize(
    "source", [REPORTED / "vbf-higgs-without-card.lhe", REPORTED / "merged-ttbar-worse.lhe", DIJETS]
)
def test_a_sample_splitter_agrees_with_the_file_even_in_another_process(source):
    splitter = pickle.loads(pickle.dumps(SampleSplitter(source)))
    for whole in splits_of(source, subevents="all")[:20]:
        record = whole.event
        single = splitter.split(
            whole.pdg_ids, whole.momenta, masses=record.masses, process_id=record.process
        )
        assert single.me2 == whole.me2
        assert [(each.dipoles, each.fraction) for each in single.subevents] == [
            (each.dipoles, each.fraction) for each in whole.subevents
        ]


def test_a_lone_event_is_judged_by_its_own_tags():
    first, *_ = read_events(REPORTED / "electroweak-without-card.lhe")
    assert is_singlet_exchange(split_event(first))


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        *(
            (f"madgraph/{name}.lhe.gz", None)
            for name in ("ee_jjjj", "pp_epemjj", "pp_jjj", "pp_ttx_decayed", "pp_ttxj")
        ),
        ("madgraph/pp_hjj_heft.lhe.gz", "gluon fusion"),
        ("public/madgraph-2.0.0-wbj.lhe", "electroweak exchange"),
        ("public/powheg-box-v2-Zj.lhe", None),
        ("public/powheg-box-v2-directphoton.lhe", None),
        ("public/pythia-6.413-ttbar.lhe", None),
    ],
)
def test_real_samples_need_no_process_card(shared, name, shown):
    data = (shared / "samples" / name).read_bytes()
    data = gzip.decompress(data) if name.endswith(".gz") else data
    bare = re.sub(rb"(?s)<MG5ProcCard>.*</MG5ProcCard>", b"", data)
    splitter = SampleSplitter(io.BytesIO(bare), force_nlo=True)
    assert (shown or "lowest order in alpha") in splitter.orders_from
    assert ("colour tags" in splitter.orders_from) == bool(shown)
    assert not any(split.kept for split in splits_of(io.BytesIO(bare), force_nlo=True))
