import codecs

import pytest
from lhe_forms import REPORTED

from dipolegraphs import Settings, SettingsError
from dipolegraphs.settings.yaml_file import load_settings, read_config

TEXT = "# a run\nscheme: matched\nlike_sign: off\nseed: 1000\nmodel:\n  mt: 172.5\n"
MEANT = Settings(like_sign="off", seed=1000, model={"mt": 172.5})


@pytest.fixture
def written(tmp_path):
    def write(content):
        path = tmp_path / "run.yaml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.encode("utf-16"),
        TEXT.replace("a run", "für später").encode("latin-1"),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.upper(),
        TEXT.replace("like_sign", "like-sign"),
        TEXT.replace("1000", "1e3").replace("172.5", "1.725d2"),
        TEXT.replace("1000", "01000"),
        TEXT.replace("  mt", "\tmt"),
        TEXT.replace("off", "'off'"),
        f"---\n{TEXT}orders:\n---\n",
    ],
)
def test_a_file_is_read_as_meant(written, content):
    assert load_settings(written(content)) == MEANT


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("seed: 1\nsheme: exact", "line 2: unknown setting 'sheme'. Did you mean 'scheme'"),
        ("scheme: exakt", "scheme: 'exakt' is not a choice. Did you mean 'exact'"),
        ("seed: 1.5", "seed: expected a whole number"),
        ("seed: 1e999999999", "seed: expected a whole number"),
        ("subevents: 0", "subevents: expected a whole number from 1"),
        ("subevents: balance", "Did you mean 'balanced'"),
        ("strict: maybe", "strict: expected true or false"),
        ("cross_section: 1,5", "cross_section: expected a number"),
        ("model: {mtop: 170}", "unknown parameter 'mtop'. Did you mean 'mt'"),
        ("model: {mt: -1}", "mt must be positive"),
        ("model: {ckm: [1, 2]}", "ckm"),
        ("mt: 170", "It belongs under 'model'"),
        ("orders: EW", "orders: expected powers"),
        ("orders: {qcdd: 1}", "did you mean 'QCD'"),
        ("seed: 1\nSeed: 2", "line 2: seed: it is set twice"),
        ("scheme: exact\npositive: true", "needs negative weights"),
        ("- exact", "one 'name: value' a line"),
        ("seed: [1", "not YAML"),
        ("model: {ckm: [[[1]]]}", "so many parts"),
        ("seed: !!python/object/apply:os.getpid []", "seed: expected a whole number"),
        ("output: caf\xe9.lhe".encode("latin-1"), "not UTF-8"),
        (b"\x1f\x8b\x08\x00", "not a YAML text"),
        pytest.param("#" * 300_000, "no settings file", id="huge"),
    ],
)
def test_a_fault_is_named(written, content, message):
    with pytest.raises(SettingsError, match=message):
        load_settings(written(content))


@pytest.mark.parametrize("orders", ["{QCD: 0, qed: 4}", "qcd = 0, QED=4"])
def test_orders_take_a_mapping_or_madgraphs_syntax(written, orders):
    found = load_settings(written(f"orders: {orders}")).coupling_orders
    assert (found.qcd_min, found.qcd_max, found.qed_min, found.qed_max) == (0, 0, 0, 4)


def test_an_empty_file_sets_nothing(written):
    assert read_config(written("# nothing yet\n")) == {}


ALIASES = (REPORTED / "aliases-in-a-key.yaml").read_text()


@pytest.mark.parametrize(
    "content",
    [
        ALIASES,
        "seed: " + ALIASES.removeprefix("? ").partition("\n")[0],
        "model: &loop {mt: *loop}",
        f"seed: [&long {'x' * 100_000}, *long, *long]",
    ],
    ids=["in a key", "in a value", "in itself", "of a long text"],
)
def test_aliases_past_the_limit_are_refused(written, content):
    with pytest.raises(
        SettingsError, match=r"line 1: with any aliases written out.* 10,000 values"
    ):
        read_config(written(content))


def test_a_few_aliases_are_followed(written):
    assert load_settings(written("model: {mt: &m 172.5, mh: *m}")).model["mh"] == 172.5


@pytest.mark.parametrize(
    "content",
    ["[a, b]: 1", "model: {[a]: 1}", 'output: "a\\0"', 'output: "\\UFFFFFFFF"', "[" * 999],
)
def test_odd_yaml_is_refused_in_words(written, content):
    with pytest.raises(SettingsError, match=r"run\.yaml"):
        read_config(written(content))


def test_tabs_among_spaces_are_named(written):
    with pytest.raises(SettingsError, match="not tabs"):
        read_config(written("model:\n\tmt: 172.5\n  mz: 91.2\n"))
