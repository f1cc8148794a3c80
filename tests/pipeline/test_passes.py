"""The written sample, read back with pylhe."""

import gzip
import tracemalloc

import numpy as np
import pylhe
import pytest
from records import DIJETS, event, flat_points, write_lhe
from split_files import fraction, mean_dipoles, read_borns, read_events, tags

import lhe_io
from dipolegraphs import (
    DipoleGraphsError,
    DipoleGraphsWarning,
    SampleHeader,
    iter_splits,
    split_event,
    split_file,
)


def header_of(path):
    with lhe_io.Reader(path) as reader:
        return SampleHeader.read(reader.prologue)


def mean_weight(path):
    return np.mean([each.eventinfo.weight for each in read_events(path)])


def repeated(path, times):
    head, tag, events = gzip.decompress(DIJETS.read_bytes()).partition(b"<event>")
    events = (tag + events).removesuffix(b"</LesHouchesEvents>\n")
    path.write_bytes(head + events * times + b"</LesHouchesEvents>\n")
    return path


@pytest.fixture(scope="module")
def borns():
    return read_events(DIJETS)


def test_format_weights_and_all_that_passes_through(tmp_path, borns):
    output = tmp_path / "out.lhe.gz"
    summary = split_file(DIJETS, output)
    split = read_borns(output)
    count = sum(map(len, split))
    assert (len(split), count) == (len(borns), summary.total.subevents)
    assert [int(e.attributes["born"]) for e in read_events(output)] == [
        n for n, s in enumerate(split) for _ in s
    ]
    for born, subevents in zip(borns, split, strict=True):
        assert sum(map(fraction, subevents)) == pytest.approx(1, abs=1e-14)
        for index, each in enumerate(subevents):
            assert (each.attributes["subevent"], each.attributes["subevents"]) == (
                str(index),
                str(len(subevents)),
            )
            expected = born.eventinfo.weight * fraction(each) * count / len(borns)
            assert each.eventinfo.weight == pytest.approx(expected, rel=1e-12)
            assert [(p.px, p.e, p.m) for p in each.particles] == [
                (p.px, p.e, p.m) for p in born.particles
            ]
            changed = [
                str(k + 1) for k, p in enumerate(each.particles) if p.id != born.particles[k].id
            ]
            assert each.attributes.get("exchanged", "") == " ".join(changed)
    init = pylhe.LHEFile.fromfile(output).init
    assert init.initInfo.weightingStrategy == -4
    assert sum(process.xSection for process in init.procInfo) == pytest.approx(
        mean_weight(DIJETS), rel=1e-9
    )
    header = header_of(output)
    assert (header.format, header.scheme, header.borns, header.events) == (
        1,
        "matched",
        len(borns),
        count,
    )


def test_conjugated_beams_get_their_own_files(tmp_path, borns):
    summary = split_file(DIJETS, tmp_path / "out.lhe.gz", like_sign="all")
    files = sorted(tmp_path.iterdir())
    assert [file.name for file in files] == ["out.lhe.gz", "out.p-pbar.lhe.gz", "out.pbar-p.lhe.gz"]
    assert sorted(summary.files) == list(map(str, files))
    assert sum(map(mean_weight, files)) == pytest.approx(mean_weight(DIJETS), rel=1e-12)
    assert all(sum(map(fraction, each)) == pytest.approx(1) for each in read_borns(*files))
    for file in files:
        assert {other.name for other in header_of(file).others} == {f.name for f in files} - {
            file.name
        }
        beams = pylhe.LHEFile.fromfile(file).init.initInfo
        for each in read_events(file):
            before = borns[int(each.attributes["born"])].particles
            for old, new in zip(before[:2], each.particles[:2], strict=True):
                assert new.id == old.id * np.sign(beams.beamA if new.pz > 0 else beams.beamB)
    with pytest.warns(DipoleGraphsWarning, match="from an earlier run"):
        split_file(DIJETS, tmp_path / "out.lhe.gz")


def test_bytes_depend_on_the_seed_but_not_on_jobs_or_names(tmp_path):
    source = repeated(tmp_path / "in.lhe", 50)
    runs = {"a": {}, "b": {"jobs": 3}, "c": {"seed": 1}}
    for name, settings in runs.items():
        split_file(source, tmp_path / f"{name}.lhe.gz", subevents=2, **settings)
    a, b, c = ((tmp_path / f"{name}.lhe.gz").read_bytes() for name in runs)
    assert a == b
    assert (
        gzip.decompress(a).partition(b"</init>")[2] != gzip.decompress(c).partition(b"</init>")[2]
    )


def test_memory_does_not_grow_with_the_events(tmp_path):
    split_file(DIJETS, tmp_path / "out.lhe")
    peaks = []
    for times in (400, 1000):
        source = repeated(tmp_path / "in.lhe", times)
        tracemalloc.start()
        split_file(source, tmp_path / "out.lhe.gz")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


def test_the_api_gives_what_the_file_holds(tmp_path, borns):
    split_file(DIJETS, tmp_path / "out.lhe", scheme="exact")
    splits = iter_splits(DIJETS, scheme="exact")
    for born, split, subevents in zip(borns, splits, read_borns(tmp_path / "out.lhe"), strict=True):
        assert [each.fraction for each in split.subevents] == list(map(fraction, subevents))
        assert [list(map(tuple, each.colours)) for each in split.subevents] == list(
            map(tags, subevents)
        )
        assert split.weight == pytest.approx(born.eventinfo.weight)
        np.testing.assert_allclose(split_event(born).b, 4 / 3 * mean_dipoles(subevents), atol=1e-10)


def test_the_summarys_residual_is_that_of_the_prototype(tmp_path):
    source = write_lhe(
        tmp_path / "in.lhe", [event([2, -2, 1, -1], p) for p in flat_points([0, 0], 3000)]
    )
    (process,) = split_file(source, tmp_path / "out.lhe").processes
    assert process.residual_before == pytest.approx(0.16, rel=0.15)
    assert process.residual_after < 1e-10
    weights = np.array([each.eventinfo.weight for each in read_events(tmp_path / "out.lhe")])
    assert process.negative_weight == pytest.approx(
        -weights[weights < 0].sum() / abs(weights).sum()
    )


@pytest.fixture
def with_squarks(tmp_path):
    p, flow = flat_points([0, 0], 1)[0], [(1, 0), (2, 0), (2, 0), (1, 0)]
    return write_lhe(
        tmp_path / "in.lhe",
        [event([2, 1, 2, 1], p, flow), event([2, 1, 1000002, 1000001], p, flow)],
    )


def test_an_event_that_cannot_be_split_is_kept_counted_and_named(with_squarks, tmp_path):
    with pytest.warns(DipoleGraphsWarning, match=r"1 event kept unsplit \(d u > 1000001 1000002\)"):
        summary = split_file(with_squarks, tmp_path / "out.lhe")
    (kept,) = read_borns(tmp_path / "out.lhe")[1]
    assert (kept.attributes["fraction"], tags(kept)) == ("1", [(1, 0), (2, 0), (2, 0), (1, 0)])
    assert summary.total.kept == {kept.attributes["kept"]: 1}


def test_strict_names_the_event_and_spares_an_earlier_output(with_squarks, tmp_path):
    output = tmp_path / "out.lhe"
    output.write_text("earlier")
    with pytest.raises(
        DipoleGraphsError, match=r"in\.lhe: event 1 \(the 2nd\), line 15: cannot split"
    ):
        split_file(with_squarks, output, strict=True)
    assert output.read_text() == "earlier"
    assert sorted(tmp_path.iterdir()) == [with_squarks, output]


def test_a_split_file_is_refused(tmp_path):
    split_file(DIJETS, tmp_path / "once.lhe")
    with pytest.raises(DipoleGraphsError, match="already split"):
        split_file(tmp_path / "once.lhe", tmp_path / "twice.lhe")


def test_the_input_is_never_replaced(tmp_path):
    source = repeated(tmp_path / "out.p-pbar.lhe", 1)
    before = source.read_bytes()
    (tmp_path / "link.lhe").symlink_to(source)
    for output in (source, tmp_path / "link.lhe", tmp_path / "out.lhe"):
        with pytest.raises(DipoleGraphsError, match="would replace the input"):
            split_file(source, output, like_sign="all")
    assert source.read_bytes() == before


def test_a_file_of_hadrons_is_refused(tmp_path):
    source = write_lhe(
        tmp_path / "in.lhe", [event([2212, 2212, 211, -211], flat_points([0, 0], 1)[0])]
    )
    with pytest.raises(DipoleGraphsError, match="no hard partons"):
        split_file(source, tmp_path / "out.lhe")


def test_a_late_second_multiplicity_makes_the_whole_sample_merged(tmp_path):
    p = flat_points([0, 0], 1)[0]
    dijets = [event([2, -2, 1, -1], p), event([2, -2, 21, 21], p)] * 4000
    source = write_lhe(tmp_path / "in.lhe", [*dijets, event([21] * 5, flat_points([0] * 3, 1)[0])])

    def first_two(**settings):
        splits = iter_splits(source, **settings)
        quarks, gluons = next(splits).subevents, next(splits).subevents
        splits.close()
        return any(each.exchanged for each in quarks), any(
            (0, 1) in each.dipoles for each in gluons
        )

    assert first_two() == (False, False)
    assert first_two(like_sign="final", rings=True) == (True, True)


def test_parameters_come_from_the_file_unless_set(tmp_path):
    events = [event([2, -2, 1, -1], flat_points([0, 0], 1)[0])]
    source = write_lhe(
        tmp_path / "in.lhe", events, header="<slha>\nBLOCK SMINPUTS\n 3 0.2\n</slha>\n"
    )
    plain = write_lhe(tmp_path / "plain.lhe", events)
    (default,), (own,), (chosen,) = (
        iter_splits(plain),
        iter_splits(source),
        iter_splits(source, model={"alpha_s": 0.1}),
    )
    assert (own.me2, chosen.me2) == pytest.approx(
        [default.me2 * (a / 0.118) ** 2 for a in (0.2, 0.1)]
    )
    summary = split_file(source, tmp_path / "out.lhe", model={"mt": 170})
    assert summary.inputs[0].parameters_from == "the settings, then the file's <slha> block"


@pytest.mark.parametrize("subevents", ["balanced", 40])
def test_subevents_meet_their_own_born_however_the_work_is_cut(subevents, tmp_path, monkeypatch):
    def written(name):
        (tmp_path / name).mkdir()
        split_file(DIJETS, tmp_path / name / "out.lhe", like_sign="all", subevents=subevents)
        return {
            f.name: f.read_bytes().partition(b"</init>")[2] for f in (tmp_path / name).iterdir()
        }

    whole = written("whole")
    monkeypatch.setattr("lhe_io.read.framing.BLOCK_BYTES", 20_000)
    monkeypatch.setattr("dipolegraphs.pipeline.second_pass._LINES_AT_ONCE", 500)
    monkeypatch.setattr("dipolegraphs.subevents.recipe.Recipe.borns_at_once", lambda *_: 47)
    assert written("cut") == whole
