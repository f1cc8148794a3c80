"""Rewriting events in bulk, and writing them one by one."""

import gzip
import io
import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from lhe_forms import CLEAN, END, PROLOGUE, by_pylhe, by_pythia, copied, with_trailer

import lhe_io
from lhe_io import LHEError, Reader, Writer, compress
from lhe_io.batch import Labels, Rewrites
from lhe_io.write.rendering import render_events

WEIGHTS = b"""<mgrwt><totfact> 0.5E+01</totfact></mgrwt>
<rwgt>
<wgt id='a'> +1.0000001e+02 </wgt><wgt id="b">-3D0</wgt>
</rwgt>
<weights> 1.5
 2.5 </weights>
<weight name="sqme_prc">7.0</weight>
<weight name="wgts_alt">8.0 9.0</weight>"""


def rewrites(batch, source, **changes):
    rows = (5 * np.array(source)[:, None] + np.arange(5)).ravel()
    same = Rewrites(
        np.array(source),
        np.ones(len(source)),
        5 * np.arange(len(source) + 1),
        batch.records.ids[rows],
        batch.records.colours[rows],
    )
    return replace(same, **changes)


def events_of(text):
    return list(Reader(io.BytesIO(text)).events())


def test_records_are_what_pylhe_reads():
    records = pickle.loads(pickle.dumps(copied(CLEAN).batches[0])).records
    particles = [p for event in by_pylhe(CLEAN) for p in event.particles]
    assert records.momenta.tolist() == [[p.e, p.px, p.py, p.pz] for p in particles]
    integers = np.column_stack([records.ids, records.status, records.mothers, records.colours])
    assert integers.tolist() == [
        [p.id, p.status, p.mother1, p.mother2, p.color1, p.color2] for p in particles
    ]
    assert records.line.tolist() == [9, 17, 25, 33, 41]


def test_ids_colours_and_attributes_are_rewritten():
    (batch,) = copied(CLEAN.replace(b"<event>", b"<event npLO=' 2 '>")).batches
    ids = np.resize([-2147483647, 1, -11], 15)
    colours = np.resize([0, 2147483647, 501, -7], (15, 2))
    attributes = [
        ("count", np.array([0, -5, 2**62])),
        ("share", np.array([1.0, -0.125, 1 / 3])),
        ("why", Labels(np.array([1, -1, 0], np.int32), ["é", 'a<b & "c\'s"\\'])),
    ]
    changes = rewrites(batch, [4, 4, 0], ids=ids, colours=colours, attributes=attributes)
    events = by_pylhe(PROLOGUE + render_events(batch.text, changes) + END)
    assert [event.attributes for event in events] == [
        {"npLO": " 2 ", "count": "0", "share": "1", "why": 'a<b & "c\'s"\\'},
        {"npLO": " 2 ", "count": "-5", "share": "-0.125"},
        {"npLO": " 2 ", "count": str(2**62), "share": "0.33333333333333331", "why": "é"},
    ]
    particles = [p for event in events for p in event.particles]
    assert [p.id for p in particles] == ids.tolist()
    assert [[p.color1, p.color2] for p in particles] == colours.tolist()
    assert [p.e for p in particles[::5]] == [231.95739942, 231.95739942, 74.882940315]


def test_rewrites_that_do_not_fit_are_refused():
    (batch,) = copied(CLEAN.replace(b"<event>", b"<event born='1'>")).batches
    with pytest.raises(ValueError, match="do not fit"):
        render_events(batch.text, rewrites(batch, [0], offsets=np.array([0, 4])))
    with pytest.raises(LHEError, match="not a finite number"):
        render_events(batch.text, rewrites(batch, [0], scale=np.array([1e305])))
    with pytest.raises(LHEError, match='already have the attribute "born"'):
        render_events(batch.text, rewrites(batch, [0], attributes=[("born", np.array([0]))]))


def test_event_weights_are_scaled_and_nothing_else(tmp_path):
    text = copied(with_trailer(WEIGHTS), scale=-1 / 3).text
    event = by_pylhe(text)[4]
    assert event.eventinfo.weight == pytest.approx(-1.2067674e7 / 3, rel=1e-15)
    expected = {"a": 100.00001, "b": -3, "weight_1": 1.5, "weight_2": 2.5}
    assert event.weights == pytest.approx({k: -v / 3 for k, v in expected.items()}, rel=1e-11)
    assert events_of(text)[4].weights["wgts_alt_2"] == -3
    assert text.count(b'"sqme_prc">7.0<') == text.count(b"<totfact> 0.5E+01<") == 5
    (tmp_path / "out.lhe").write_bytes(text)
    assert len(by_pythia(tmp_path / "out.lhe")[0]) == 5


def test_whizard_s_matrix_elements_among_its_weights_stay():
    names = b'<weightinfo name="sqme_prc"/>\n<weightinfo name="wgts_alt1"/>\n</init>'
    text = with_trailer(b"<weights>7.0 8.0</weights>", CLEAN.replace(b"</init>", names))
    assert by_pylhe(copied(text, scale=2).text)[0].weights == {"sqme_prc": 7, "wgts_alt1": 16}


def test_weights_that_only_later_events_have_are_declared():
    text = CLEAN.replace(b"</event>\n" + END, b"<weights>1 2 3</weights>\n</event>\n" + END)
    assert list(by_pylhe(copied(text).text)[4].weights.values()) == [1, 2, 3]


@pytest.mark.parametrize("name", ["out.lhe", "out.lhe.gz"])
def test_writer_passes_on_events_and_changed_weights(name, tmp_path):
    with Reader(io.BytesIO(with_trailer(WEIGHTS))) as reader:
        events = list(reader.events())
    with Writer(tmp_path / name, reader.prologue) as writer:
        writer.write(events[0])
        writer.write(replace(events[1], weights={"a": 0.5}, attributes={"note": "<1>"}))
    assert (tmp_path / name).read_bytes().startswith(b"\x1f\x8b") == name.endswith(".gz")
    written = copied((tmp_path / name).read_bytes()).text
    first, second = by_pylhe(written)
    assert [first.particles, second.particles] == [e.particles for e in by_pylhe(CLEAN)[:2]]
    assert first.weights["weight_2"] == 2.5
    assert (second.weights, second.attributes) == ({"a": 0.5}, {"note": "<1>"})
    assert written.count(b"<mgrwt>") == written.count(b'"sqme_prc">7.0<') == 2


def test_writer_leaves_nothing_after_a_failure(tmp_path):
    with pytest.raises(KeyError), Writer(tmp_path / "out.lhe", copied(CLEAN).prologue):
        raise KeyError
    assert list(tmp_path.iterdir()) == []


def test_compressed_blocks_join_and_hold_no_date():
    assert gzip.decompress(compress(b"one") + compress(memoryview(b"two"))) == b"onetwo"
    assert compress(b"one")[4:8] == bytes(4)


def test_public_names_load_lazily():
    assert [getattr(lhe_io, name) for name in lhe_io.__all__]
    assert not hasattr(lhe_io, "Framer")
    code = "import sys; from lhe_io import LHEError, Prologue; assert 'numpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)
