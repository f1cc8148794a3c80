import json
import multiprocessing
import re

import numpy as np
import pytest
from pythia_samples import (
    DIJET_CROSS_SECTION,
    FAST,
    first_events,
    read_hepmc,
    two_to_two,
    write_events,
)
from records import DIJETS
from split_files import run

from dipolegraphs import iter_splits, split_file
from dipolegraphs_pythia import ShowerError, shower, shower_files

BORNS = 8
U_G = two_to_two((2, 21, 2, 21), ("501 0", "502 501", "503 0", "502 503"))


@pytest.fixture
def unsplit(tmp_path):
    """Dijets, with two extra weights: 2 and -0.5 times the nominal one."""
    path = first_events(DIJETS, BORNS, tmp_path / "in.lhe")
    extra = {"up": 2 * DIJET_CROSS_SECTION, "a b": -DIJET_CROSS_SECTION / 2}
    weights = "\n".join(f"<wgt id='{name}'>{value}</wgt>" for name, value in extra.items())
    path.write_text(path.read_text().replace("</event>", f"<rwgt>\n{weights}\n</rwgt>\n</event>"))
    return path


@pytest.fixture
def sample(unsplit):
    split_file(unsplit, unsplit.with_name("out.lhe.gz"), like_sign="all")
    return unsplit.with_name("out.lhe.gz")


@pytest.mark.parametrize("scheme", ["matched", "exact", "flows"])
def test_hepmc_holds_every_subevent_with_its_weights(unsplit, tmp_path, scheme):
    split_file(unsplit, tmp_path / "out.lhe", scheme=scheme, like_sign="all")
    output, summary = tmp_path / "out.hepmc", tmp_path / "summary.json"
    result = run("shower", tmp_path / "out.lhe", "-o", output, "--summary", summary, "--no-mpi")
    assert (result.exit_code, result.stdout) == (0, "")

    events = read_hepmc(output)
    splits = list(iter_splits(unsplit, scheme=scheme, like_sign="all"))
    numbers = [born for born, split in enumerate(splits) for _ in split.subevents]
    weights = [DIJET_CROSS_SECTION * each.fraction for split in splits for each in split.subevents]
    assert [event.event_number for event in events] == numbers
    assert np.array([event.weights for event in events]) == pytest.approx(
        np.outer(weights, [1, 2, -0.5])
    )
    for event in events:
        assert event.run_info.weight_names == ["Weight", "up", "a_b"]
        assert event.cross_section.xsec() == pytest.approx(DIJET_CROSS_SECTION)
        particles = event.numpy.particles
        assert particles.pid[particles.status == 4].tolist() == [2212, 2212]
        final = particles.status == 1
        assert particles.e[final].sum() == pytest.approx(13000)
        assert not np.isin(abs(particles.pid[final]), [1, 2, 3, 4, 5, 21]).any()
    for particle in events[0].particles:
        if particle.status == 2:
            assert sum(child.momentum.e for child in particle.children) == pytest.approx(
                particle.momentum.e
            )
    totals = json.loads(summary.read_text())
    assert (totals["subevents"], totals["failed"]) == (len(events), 0)
    assert totals["cross_section_pb"] == pytest.approx(DIJET_CROSS_SECTION)


def test_output_depends_on_the_seed_and_not_on_jobs(unsplit, tmp_path):
    sample = tmp_path / "out.lhe"
    split_file(unsplit, sample)

    def output(*options):
        assert run("shower", sample, "-o", tmp_path / "out.hepmc.gz", *options).exit_code == 0
        return (tmp_path / "out.hepmc.gz").read_bytes()

    assert output("--jobs", 1) == output("--jobs", 2)
    assert output(*FAST) != output(*FAST, "--seed", 1)
    assert len(read_hepmc(tmp_path / "out.hepmc.gz")) > BORNS


def test_a_sample_is_found_from_any_of_its_files_and_counted_once(sample, unsplit, tmp_path):
    files = sorted(tmp_path.glob("out*.lhe.gz"))
    assert len(files) > 1
    settings = {"mpi": False, "pythia": ["PartonLevel:all = off"], "hadronisation": False}
    assert shower_files(files, **settings).borns == BORNS
    split_file(unsplit, tmp_path / "again.lhe")
    borns = list(shower([files[0], tmp_path / "again.lhe"], **settings))
    assert [born.number for born in borns] == list(range(2 * BORNS))
    for born in borns:
        assert sum(each.weight for each in born.subevents) == pytest.approx(DIJET_CROSS_SECTION)


def test_a_missing_or_foreign_sibling_is_an_error(sample, unsplit, tmp_path):
    sibling = next(tmp_path.glob("out.*.lhe.gz"))
    sibling.unlink()
    result = run("shower", sample)
    assert result.exit_code == 1
    assert f"{sibling.name} is missing" in result.stderr
    split_file(unsplit, sibling)
    assert "not from the same split" in run("shower", sample).stderr


@pytest.mark.parametrize(
    ("pattern", "complaint"),
    [('born="1" subevent="1"', "Born event 1 should"), ('born="1"', "found 7 of 8")],
)
def test_missing_subevents_are_an_error(unsplit, tmp_path, pattern, complaint):
    path = tmp_path / "out.lhe"
    split_file(unsplit, path)
    path.write_text(re.sub(f"<event {pattern}.*?</event>\n", "", path.read_text(), flags=re.DOTALL))
    result = run("shower", path, "-o", tmp_path / "out.hepmc", *FAST)
    assert result.exit_code == 1
    assert complaint in result.stderr
    assert not (tmp_path / "out.hepmc").exists()


def test_a_loss_is_reported_with_its_weight(tmp_path):
    broken = two_to_two((2, 21, 2, 21), ("501 0", "502 501", "503 0", "502 504"))
    path = write_events(tmp_path / "in.lhe", [("", U_G), ("", broken), ("", U_G), ("", U_G)])
    result = run("shower", path, "--unsplit", "--summary", tmp_path / "summary.json", *FAST)
    assert result.exit_code == 1
    assert re.search(r"1 of 4 subevents \(born/subevent 1/0\).* 0.5 pb.*colour", result.stderr)
    totals = json.loads((tmp_path / "summary.json").read_text())
    assert (totals["failed"], totals["cross_section_pb"], totals["lost_pb"]) == (1, 1.5, 0.5)
    with pytest.raises(ShowerError, match="1 of 4"):
        list(shower(path, unsplit=True, mpi=False))


def test_a_failed_attempt_is_retried(tmp_path):
    """With so strict a check of momenta, Pythia gives up on some of its attempts."""
    path = write_events(tmp_path / "in.lhe", [("", U_G)] * 20)
    settings = {"unsplit": True, "mpi": False, "hadronisation": False}
    strict = list(shower(path, pythia=["Check:epTolErr = 1e-13"], **settings))
    same = [
        np.array_equal(a.subevents[0].momenta, b.subevents[0].momenta)
        for a, b in zip(shower(path, **settings), strict, strict=True)
    ]
    assert 0 < sum(same) < len(same)


def test_a_killed_worker_leaves_the_earlier_file(tmp_path):
    path = write_events(tmp_path / "in.lhe", [("", U_G)] * 200)
    output = tmp_path / "out.hepmc"
    output.write_text("earlier")
    others = set(multiprocessing.active_children())

    def kill_a_worker(_stage, done, _total):
        if done == 1:
            (set(multiprocessing.active_children()) - others).pop().kill()

    with pytest.raises(ShowerError, match="killed"):
        shower_files(path, output, progress=kill_a_worker, unsplit=True, mpi=False, jobs=2)
    assert output.read_text() == "earlier"
    assert sorted(tmp_path.iterdir()) == [path, output]


def test_pipes(unsplit, tmp_path):
    split_file(unsplit, tmp_path / "out.lhe")
    run("shower", tmp_path / "out.lhe", "-o", tmp_path / "out.hepmc", *FAST)
    result = run("shower", "-", "-o", "-", *FAST, stdin=(tmp_path / "out.lhe").read_bytes())
    assert result.stdout_bytes == (tmp_path / "out.hepmc").read_bytes()


def test_full_colour_carries_leading_colour_and_counts_kept_events(unsplit, tmp_path):
    settings = {"exponentiate": True, "mpi": False, "hadronisation": False}
    events = [born.subevents[0] for born in shower(unsplit, **settings)]
    assert [each.weights["up"] for each in events] == pytest.approx([2 * e.weight for e in events])
    assert len({each.leading_weight for each in events}) == BORNS
    summary = shower_files(unsplit, tmp_path / "out.hepmc", **settings)
    written = read_hepmc(tmp_path / "out.hepmc")
    assert written[0].run_info.weight_names == ["Weight", "leading_colour", "up", "a_b"]
    assert [each.weights[1] for each in written] == [each.leading_weight for each in events]
    factors = np.array([each.weight for each in events]) / DIJET_CROSS_SECTION
    assert summary.unit_weight_share == np.isclose(factors, 1, rtol=1e-12).mean()
    assert summary.effective_sample_size == pytest.approx(factors.mean() ** 2 / (factors**2).mean())

    gluinos = two_to_two((2, -2, 1000021, 1000021), ("501 0", "0 502", "501 503", "503 502"))
    path = write_events(tmp_path / "other.lhe", [("", gluinos)])
    result = run("shower", path, "--exponentiate", *FAST, "--set", "1000021:mayDecay = off")
    assert result.exit_code == 0
    assert "At leading colour: 1 Born events" in result.stderr


def test_unequal_beams_and_the_order_of_incoming_lines(tmp_path):
    """Line 1 moves along -z here, so it is the second beam's: the u must stay on the +z side."""
    lines = [U_G[1], U_G[0], *U_G[2:]]
    path = write_events(tmp_path / "in.lhe", [("", lines)], beams="2212 2212 4000 1000")
    quiet = ["PartonLevel:ISR = off", "PartonLevel:FSR = off", "BeamRemnants:primordialKT = off"]
    (born,) = shower(path, unsplit=True, mpi=False, hadronisation=False, pythia=quiet)
    final = born.subevents[0]
    assert final.momenta[:2] == pytest.approx(final.hard.momenta[2:], abs=1e-3)
    assert final.charges[2:][final.momenta[2:, 3] > 0].sum() == pytest.approx(1 / 3)


@pytest.mark.parametrize(
    ("arguments", "status", "complaint"),
    [
        (["in.lhe"], 1, "is not split"),
        (["out.lhe.gz", "--exponentiate"], 1, "already split"),
        (["none.lhe"], 1, "none.lhe"),
        (["out.lhe.gz", "-o", "out.lhe.gz"], 2, "one of the input files"),
        (["out.lhe.gz", "--summary", "out.lhe.gz"], 2, "would replace"),
        (["out.lhe.gz", "--set", "Tune:nothing = 1"], 2, "does not accept"),
        (["out.lhe.gz", "--set", "Merging:doKTMerging = on"], 2, "stock Pythia"),
        (["out.lhe.gz", "--set", "Random::seed 3"], 2, "use --seed"),
        (["in.lhe", "--stock", *FAST, "--set", "Top:gg2ttbar = on"], 2, "own process 601"),
        (["in.lhe", "--exponentiate", "--stock"], 2, "exclude each other"),
        (["in.lhe", "--stock", "--orders", "QCD=0"], 2, "needs --full-colour"),
        (["in.lhe", "--stock", "--matching-scale", "20"], 2, "no meaning"),
    ],
)
@pytest.mark.usefixtures("sample")
def test_refusals(tmp_path, monkeypatch, arguments, status, complaint):
    monkeypatch.chdir(tmp_path)
    result = run("shower", *arguments)
    assert result.exit_code == status
    assert complaint in result.stderr


def test_particles_defined_in_the_header_reach_pythia(tmp_path):
    numbers = "BLOCK QNUMBERS 7000001 # x\n 1 0\n 2 1\n 3 1\n 4 0"
    slha = f"<slha>\n{numbers}\nBLOCK MASS\n 7000001 0\n</slha>"
    lines = two_to_two((2, -2, 7000001, 7000001), ("501 0", "0 501", "0 0", "0 0"))
    path = write_events(tmp_path / "in.lhe", [("", lines)], header=slha)
    (born,) = shower(path, unsplit=True, mpi=False)
    assert born.subevents[0].pdg_ids.tolist().count(7000001) == 2
    assert shower_files(write_events(path, [("", lines)]), unsplit=True, mpi=False).failed == 1
