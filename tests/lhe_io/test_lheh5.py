"""LHEH5 as pylhe writes it, and as Sherpa's Output_HDF5 does."""

import gzip
import io

import h5py
import numpy as np
import pylhe
import pytest
from lhe_forms import CLEAN, by_pylhe, content, copied, with_header, with_trailer

import lhe_io
from dipolegraphs import DipoleGraphsWarning, split_file

TRIALS, WEIGHT = 3, 9


def rewritten(tmp_path, change=lambda tables: None, chunks=None):
    """The clean sample as LHEH5, after a change to its tables."""
    pylhe.LHEFile.frombuffer(io.BytesIO(CLEAN)).tofile(tmp_path / "clean.hdf5")
    with h5py.File(tmp_path / "clean.hdf5") as old, h5py.File(tmp_path / "in.hdf5", "w") as new:
        tables = {name: old[name][()] for name in ("version", "init", "procInfo")}
        tables |= {name: old[name][()] for name in ("events", "particles")}
        change(tables)
        for name, table in tables.items():
            layout = chunks if name in ("events", "particles") else None
            new.create_dataset(name, data=table, chunks=layout)
            if name in old:
                new[name].attrs.update(old[name].attrs)
    return tmp_path / "in.hdf5"


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_lheh5_is_read_as_pylhe_reads_it(pack, tmp_path):
    declared = b"<initrwgt><weight id='up'>scale up</weight></initrwgt>"
    text = with_trailer(b"<rwgt><wgt id='up'>2.5</wgt></rwgt>", with_header(declared))
    pylhe.LHEFile.frombuffer(io.BytesIO(text)).tofile(tmp_path / "events.hdf5")
    events = by_pylhe(copied(pack((tmp_path / "events.hdf5").read_bytes())).text)
    assert content(events) == content(by_pylhe(CLEAN))
    assert [event.weights["up"] for event in events] == [2.5] * 5


def test_hdf5_of_another_kind_is_refused(tmp_path):
    with h5py.File(tmp_path / "other.h5", "w") as file:
        file["numbers"] = [1, 2]
    with pytest.raises(lhe_io.LHEError, match=r"other\.h5: .*not readable as LHEH5"):
        lhe_io.Reader(tmp_path / "other.h5")


@pytest.mark.parametrize("chunks", [None, (5, 1), (2, 3), (1, 10)])
def test_the_shape_of_chunks_changes_no_event(chunks, tmp_path):
    text = copied(rewritten(tmp_path, chunks=chunks).read_bytes()).text
    assert content(by_pylhe(text)) == content(by_pylhe(CLEAN))


def test_rows_without_an_event_give_their_trials_and_nothing_else(tmp_path):
    def pad(tables):
        events = tables["events"]
        events[:, TRIALS], events[:, WEIGHT] = [1, 2, 3, 4, 5], 60
        tries = [1, 5, 25, 5, -1, -1, -1, -1, -1, 0]  # what is left when a cache is written
        tables["events"] = np.vstack([tries, events[:2], tries, events[2:], tries, np.zeros(10)])
        tables["particles"] = np.vstack([tables["particles"], np.zeros((5, 13))])

    with pytest.warns(DipoleGraphsWarning, match="include the trials"):
        summary = split_file(rewritten(tmp_path, pad), tmp_path / "out.lhe", strict=True)
    assert summary.total.borns == 5
    assert summary.cross_section_pb == pytest.approx(5 * 60 / (15 + 3 * 5))


@pytest.mark.parametrize(
    "change",
    [
        lambda tables: tables.update(ctevents=np.zeros((5, 9))),
        lambda tables: np.put(tables["procInfo"], [1, 2], [-1, 4]),
    ],
)
def test_mc_at_nlo_samples_are_marked(change, tmp_path):
    with lhe_io.Reader(rewritten(tmp_path, change)) as reader:
        assert '<matching scheme="MC@NLO"' in reader.prologue.header
    with lhe_io.Reader(rewritten(tmp_path)) as reader:
        assert "MC@NLO" not in reader.prologue.header


def test_a_row_that_points_outside_the_particles_is_refused(tmp_path):
    path = rewritten(tmp_path, lambda tables: np.put(tables["events"], 12, 24))
    with pytest.raises(lhe_io.LHEError, match="'particles' has no rows 24 to 28"):
        copied(path.read_bytes())
