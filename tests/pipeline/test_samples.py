"""Real generators' files, where they are present."""

import re
from contextlib import closing

import numpy as np
import pytest
from radiation import Radiation
from split_files import fraction, read_borns, read_events, tags

from dipolegraphs import DipoleGraphsWarning, iter_splits, split_file

SPLIT_WHOLE = [
    *(
        f"madgraph/{name}.lhe.gz"
        for name in ("ee_jjjj", "gg_gggg", "pp_epemjj", "pp_jjj", "pp_ttx_decayed", "pp_ttxj")
    ),
    *(f"public/powheg-box-v2-{name}.lhe" for name in ("trijet", "directphoton", "Zj")),
    "public/pythia-6.413-ttbar.lhe",
    "public/sherpa-3.0.1-eejjj.lhe",
]


def mean_residuals(source, borns, rings):
    """Over the first Borns: of leading colour, of the tags written, and of a library's best fit."""
    found = []
    with closing(iter_splits(source)) as splits:
        for subevents, split in zip(borns[:30], splits, strict=False):
            radiation = Radiation(split, directions=1000)
            leading = [(each.fraction, each.colours) for each in split.leading_colour]
            found.append(
                [
                    radiation.residual(leading),
                    radiation.residual((fraction(each), tags(each)) for each in subevents),
                    radiation.least_squares_residual(leading[0][1], rings),
                ]
            )
    return np.mean(found, axis=0)


@pytest.mark.filterwarnings("ignore::dipolegraphs.DipoleGraphsWarning")
@pytest.mark.parametrize("name", SPLIT_WHOLE)
def test_every_event_is_split(shared, name, tmp_path):
    source = shared / "samples" / name
    summary = split_file(source, tmp_path / "out.lhe", strict=True)
    borns = read_borns(tmp_path / "out.lhe")
    assert len(borns) == len(read_events(source))
    np.testing.assert_allclose([sum(map(fraction, each)) for each in borns], 1, atol=1e-13)
    weights = [each.eventinfo.weight for subevents in borns for each in subevents]
    assert np.mean(weights) == pytest.approx(summary.cross_section_pb, rel=1e-10)

    before, after, best = mean_residuals(source, borns, rings=not summary.inputs[0].merged)
    # At least two thirds of what the fit gains, which may use any amount of negative weight.
    assert before - after > 2 / 3 * (before - best) - 1e-9


def test_all_145_weights_of_the_dijets_are_preserved(shared, tmp_path):
    source = shared / "samples" / "public" / "madgraph5-3.5.8-pp_to_jj.lhe.gz"
    split_file(source, tmp_path / "out.lhe", strict=True)
    before, after = (
        np.mean(
            [[each.eventinfo.weight, *each.weights.values()] for each in read_events(path)], axis=0
        )
        for path in (source, tmp_path / "out.lhe")
    )
    assert len(after) == 1 + 145
    np.testing.assert_allclose(after, before, rtol=1e-10)


@pytest.mark.parametrize("kind", ["mlm", "ckkwl"])
def test_merged_samples_are_split_without_exchanges(shared, kind, tmp_path):
    source = shared / "samples" / "public" / f"madgraph-2.2.1-Z-{kind}.lhe.gz"
    summary = split_file(source, tmp_path / "out.lhe", strict=True)
    assert summary.inputs[0].merged
    for process in summary.processes:
        gluons = process.name.split().count("g")
        partons = gluons + len(re.findall(r"\b[udscb]\b", process.name))
        if partons < 4:
            assert process.subevents == process.borns
        elif gluons >= 2:  # Both orders of two gluons have weight at leading colour.
            assert process.subevents >= 2 * process.borns
    assert summary.total.subevents > summary.total.borns
    assert b"exchanged=" not in (tmp_path / "out.lhe").read_bytes()


def test_fxfx_is_kept_unless_forced(shared, tmp_path):
    source = shared / "samples" / "public" / "madgraph-2.2.1-Z-fxfx.lhe.gz"
    with pytest.warns(DipoleGraphsWarning, match="10,000 events kept unsplit.*--force-nlo"):
        split_file(source, tmp_path / "out.lhe")
    # One event has a gluon of negative energy.
    with pytest.warns(DipoleGraphsWarning, match="1 event kept unsplit.*on shell"):
        assert split_file(source, tmp_path / "out.lhe", force_nlo=True).total.subevents > 10_000
