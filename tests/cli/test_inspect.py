import json

from records import DIJETS, event, flat_points, write_lhe
from split_files import run


def test_it_foretells_what_split_does(tmp_path):
    found = json.loads(run("inspect", DIJETS, "--json", "--like-sign", "all").stdout)
    run(
        "split",
        DIJETS,
        "-o",
        tmp_path / "out.lhe",
        "--like-sign",
        "all",
        "--summary",
        tmp_path / "s.json",
    )
    assert found["beams"] == [2212, 2212]
    assert (
        found["dry_run"]["processes"] == json.loads((tmp_path / "s.json").read_text())["processes"]
    )
    described = run("inspect", tmp_path / "out.lhe").stdout
    assert "Already split" in described
    assert "out.p-pbar.lhe" in described


def test_it_says_why_a_process_would_be_kept(tmp_path):
    source = write_lhe(
        tmp_path / "in.lhe", [event([2, 1, 2, 1, 25], flat_points([0, 0, 125], 1)[0])]
    )
    result = run("inspect", source)
    assert result.exit_code == 0
    assert "p (6500 GeV) on p (6500 GeV)" in result.stdout
    assert "gluon or boson fusion" in result.stdout
    assert list(tmp_path.iterdir()) == [source]
