"""Several samples, settings files and cards, analyses, and clusters."""

import json
from dataclasses import asdict, replace

import numpy as np
import pytest
from distributed import LocalCluster
from pythia_samples import DIJET_CROSS_SECTION, FAST, first_events, two_to_two, write_events
from records import DIJETS
from split_files import run
from ufos import SM

from dipolegraphs import DipoleGraphsWarning, SettingsError, split_file
from dipolegraphs_pythia import ShowerError, ShowerRun, ShowerSettings, shower, shower_files

HARD_ONLY = {"pythia": ["PartonLevel:all = off"]}
BARE = {"mpi": False, "hadronisation": False}
NEUTRINOS = two_to_two((2, -2, 12, -12), ("501 0", "0 501", "0 0", "0 0"))


@pytest.fixture
def dijets(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return first_events(DIJETS, 6, tmp_path / "in.lhe")


def multiplicity(subevent):
    return len(subevent.pdg_ids)


def test_different_processes_are_added_or_refused(dijets, tmp_path):
    files = [dijets, write_events(tmp_path / "other.lhe", [("", NEUTRINOS)] * 3)]
    with pytest.raises(ShowerError, match="different processes: --combine add"):
        ShowerRun(files, stock=True)
    for events in (None, 4):
        added = shower_files(files, stock=True, combine="add", events=events, **HARD_ONLY)
        assert added.borns == (events or 9)
        assert added.cross_section_pb == pytest.approx(DIJET_CROSS_SECTION + 2)
    mean = shower_files(files, stock=True, combine="average", events=7, **HARD_ONLY)
    assert mean.input_cross_section_pb == pytest.approx((6 * DIJET_CROSS_SECTION + 2) / 7)
    assert mean.cross_section_pb == pytest.approx(mean.input_cross_section_pb)


def test_unequal_cross_sections_of_one_process_are_pointed_out(dijets):
    split_file(dijets, "a.lhe")
    split_file(dijets, "b.lhe", cross_section=420)
    with (
        pytest.warns(DipoleGraphsWarning, match="42.3768 and 420 pb"),
        ShowerRun(["a.lhe", "b.lhe"]),
    ):
        pass


def test_equal_events_of_two_files_get_other_showers(dijets, tmp_path):
    copy = first_events(DIJETS, 6, tmp_path / "copy.lhe")
    borns = shower([dijets, copy], full_colour=True, **BARE)
    weights = [born.subevents[0].leading_weight for born in borns]
    assert len(set(weights)) == 12


def test_the_error_is_that_of_the_borns_weights(dijets):
    split_file(dijets, "thin.lhe", subevents=1, like_sign="all")
    totals = [sum(s.weight for s in born.subevents) for born in shower("thin.lhe", **HARD_ONLY)]
    summary = shower_files("thin.lhe", **HARD_ONLY)
    assert summary.cross_section_pb != pytest.approx(summary.input_cross_section_pb, rel=0.01)
    assert summary.statistical_error_pb == pytest.approx(np.std(totals, ddof=1) / np.sqrt(6))


def output_of(tmp_path, *options):
    result = run("shower", "in.lhe", "--unsplit", "-o", "out.hepmc", *options)
    assert result.exit_code == 0
    return (tmp_path / "out.hepmc").read_bytes(), result.stderr


def test_settings_files_and_cards_are_obeyed_or_warned_of(dijets, tmp_path):
    (tmp_path / "run.yaml").write_text("seed: 3\nscheme: exact\noutput: in.lhe\n")
    (tmp_path / "run.cmnd").write_text(
        "! A card for stock Pythia\nBeams:LHEF = none.lhe\nPartonLevel:MPI = off\n"
        "/*\nPartonLevel:FSR = off\n*/\nHadronLevel:all = off ! quick\n"
        "SpaceShower:dipoleRecoil = off"
    )
    written, said = output_of(tmp_path, "--config", "run.yaml", "--card", "run.cmnd")
    assert "run.yaml: ignored what does not apply to this shower: scheme, output" in said
    assert "run.cmnd: ignored Beams:LHEF" in said
    assert "'SpaceShower:dipoleRecoil = off' is overridden" in said
    assert written == output_of(tmp_path, *FAST, "--seed", 3)[0]
    for option, name in (("--config", "run.yaml"), ("--card", "run.cmnd")):
        for target in ("-o", "--summary"):
            assert run("shower", "in.lhe", "--stock", option, name, target, name).exit_code == 2


def test_a_settings_file_for_another_shower_still_opens(dijets, tmp_path):
    (tmp_path / "run.yaml").write_text("shower: herwig\nshower_model: dipole\n")
    _, said = output_of(tmp_path, "--config", "run.yaml", *FAST, "--events", 1)
    assert "ignored what does not apply to this shower: shower, shower_model" in said


def test_a_settings_file_may_set_the_parameters_of_a_ufo_on_the_command_line(dijets, tmp_path):
    (tmp_path / "run.yaml").write_text("model:\n  aEWM1: 130\n")
    options = "--full-colour", "--config", "run.yaml", "--events", 1, *FAST
    assert "unknown parameter" in run("shower", dijets, *options).stderr
    assert run("shower", dijets, *options, "--ufo", SM).exit_code == 0


def test_the_parameter_card_is_not_replaced(dijets, tmp_path):
    (card := tmp_path / "card.dat").write_text(text := "BLOCK MASS\n 6 172.0\n")
    (tmp_path / "run.yaml").write_text("param_card: card.dat\n")
    for source in (("--param-card", card), ("--config", "run.yaml")):
        for target in ("-o", "--summary"):
            said = run("shower", dijets, "--full-colour", *source, target, card).stderr
            assert "would replace the parameter card" in said
    with pytest.raises(SettingsError, match="would replace the parameter card"):
        shower_files(dijets, card, full_colour=True, amplitudes={"param_card": card})
    assert card.read_text() == text


def test_events_and_summary_do_not_share_a_pipe(dijets):
    assert "cannot share" in run("shower", dijets, "--stock", "-o", "-", "--summary", "-").stderr


def test_settings_can_be_copied_and_passed_on_as_keywords(dijets):
    corrected = ShowerSettings(exponentiate=True, events=1, **BARE)
    for settings in (corrected, replace(corrected, exponentiate=False, unsplit=True)):
        (born,) = shower(dijets, **asdict(settings))
        assert (born.subevents[0].leading_weight is None) == settings.unsplit


def test_a_line_for_pythias_own_loop_is_left_out_with_a_warning():
    with pytest.warns(DipoleGraphsWarning, match="is ignored: use --events"):
        settings = ShowerSettings(pythia=["Main:numberOfEvents = 5", "Tune:pp = 21"])
    assert settings.user_lines == settings.pythia_lines()[-1:] == ["Tune:pp = 21"]


def test_vincia_is_not_given_gluinos_that_decay(tmp_path):
    lines = two_to_two((21, 21, 1000021, 1000021), ("501 502", "502 503", "501 504", "504 503"))
    table = "<slha>\nDECAY 1000021 1\n 1 3 1000022 1 -1\n</slha>"
    stable = write_events(tmp_path / "stable.lhe", [("", lines)])
    tabled = write_events(tmp_path / "tabled.lhe", [("", lines)], header=table)
    decayed = tmp_path / "decayed.lhe"
    decayed.write_text(stable.read_text().replace("1000021 1 ", "1000021 2 ", 1))
    for path in (tabled, decayed):
        with pytest.raises(ShowerError, match="Vincia crashes"):
            ShowerRun(path, stock=True, shower_model="vincia")
    for path, model in ((stable, "vincia"), (tabled, "default")):
        with ShowerRun(path, stock=True, shower_model=model) as accepted:
            assert accepted.borns == 1


def test_salvage_and_the_first_events(dijets, tmp_path):
    text = dijets.read_text()
    dijets.write_text(text[: text.rindex("</event>") - 200])
    assert "--salvage" in run("shower", dijets, "--stock").stderr
    options = "--stock", "--salvage", "--summary", "s.json", "--set", "PartonLevel:all = off"
    for more, borns in (((), 5), (("--events", 2), 2)):
        assert run("shower", dijets, *options, *more).exit_code == 0
        assert json.loads((tmp_path / "s.json").read_text())["borns"] == borns


def test_an_analysis_sees_the_events_of_shower(dijets):
    with ShowerRun(dijets, full_colour=True, events=4, **BARE) as analysis:
        results = [born.subevents[0] for born in analysis.analyse(multiplicity)]
        assert analysis.summary.borns == analysis.borns == 4
    events = [born.subevents[0] for born in shower(dijets, full_colour=True, **BARE)][:4]
    assert [(each.result, each.leading_weight) for each in results] == [
        (multiplicity(each), each.leading_weight) for each in events
    ]
    with ShowerRun(dijets, stock=True, jobs=2) as analysis, pytest.raises(SettingsError):
        next(analysis.analyse(lambda subevent: 0))


def test_a_cluster_writes_the_same_bytes(tmp_path):
    source = first_events(DIJETS, 40, tmp_path / "in.lhe")
    shower_files(source, tmp_path / "local.hepmc.gz", full_colour=True, **BARE)
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address=None,
    ) as cluster:
        options = "--full-colour", *FAST, "--scheduler", cluster.scheduler_address
        assert run("shower", source, "-o", tmp_path / "dask.hepmc.gz", *options).exit_code == 0
    assert (tmp_path / "dask.hepmc.gz").read_bytes() == (tmp_path / "local.hepmc.gz").read_bytes()
