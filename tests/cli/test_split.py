import gzip
import json
import os
import resource
import shutil
import signal
import subprocess
import sys
import time

import pytest
from records import DIJETS
from split_files import read_borns, run

COMMAND = [sys.executable, "-m", "dipolegraphs", "split"]


def test_the_summary_goes_to_standard_error_and_to_json(tmp_path):
    result = run(
        "split", DIJETS, "-o", tmp_path / "out.lhe", "--summary", tmp_path / "summary.json"
    )
    assert (result.exit_code, result.stdout) == (0, "")
    assert "g g > g g" in result.stderr
    assert f"Wrote {tmp_path / 'out.lhe'}" in result.stderr
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["files"] == [str(tmp_path / "out.lhe")]
    assert summary["borns"] == sum(process["borns"] for process in summary["processes"]) == 300


def test_pipes_give_the_same_bytes_as_files(tmp_path):
    assert run("split", DIJETS, "-o", tmp_path / "out.lhe", "--quiet").stderr == ""
    piped = subprocess.run(
        [*COMMAND, "-", "-o", "-"], input=DIJETS.read_bytes(), capture_output=True, check=True
    )
    assert piped.stdout == (tmp_path / "out.lhe").read_bytes()


def test_flags_win_over_the_settings_file(tmp_path):
    (tmp_path / "run.yaml").write_text(
        f"output: {tmp_path}/out.lhe\nsubevents: 5\nscheme: exact\nquiet: true\n"
    )
    result = run("split", DIJETS, "--config", tmp_path / "run.yaml", "--subevents", 2, "--no-quiet")
    assert "dipolegraphs shower" in result.stderr
    assert {len(subevents) for subevents in read_borns(tmp_path / "out.lhe")} == {2}


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ([DIJETS], 2, "-o OUT"),
        (["absent.lhe", "-o", "out.lhe"], 1, "absent.lhe"),
        ([DIJETS, "-o", "absent/out.lhe"], 1, "no folder absent"),
        ([DIJETS, "-o", "out.lhe", "--summary", "absent/out.json"], 1, "absent/out.json"),
        ([DIJETS, "-o", "out.lhe", "--summary", DIJETS], 2, "would replace"),
        ([DIJETS, "-o", "out.lhe", "--subevents", "some"], 2, "subevents"),
        ([DIJETS, "-o", "out.lhe", "--shower", "pytia"], 2, "Did you mean 'pythia'"),
        ([DIJETS, "-o", "out.lhe", "--shower", "pythia", "--shower-model", "vinca"], 2, "'vincia'"),
        ([DIJETS, "-o", "out.lhe", "--scheme", "flows", "--positive"], 2, "positive"),
        ([DIJETS, "-o", "-", "--like-sign", "all"], 2, "cannot be a pipe"),
        ([DIJETS, DIJETS, "-o", "folder"], 2, "given twice"),
        ([DIJETS, "-", "-o", "folder"], 2, "a pipe"),
        ([DIJETS, "-o", DIJETS.parent], 1, "would replace the input"),
    ],
)
def test_faults_get_a_message_and_leave_nothing(arguments, status, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = run("split", *arguments)
    assert result.exit_code == status
    assert message in result.stderr
    assert not list(tmp_path.iterdir())


def test_several_inputs_go_to_a_folder_and_a_bad_one_stops_no_other(tmp_path):
    sources = [tmp_path / f"run_{number}" / "events.lhe.gz" for number in range(3)]
    for source in sources:
        source.parent.mkdir()
        shutil.copy(DIJETS, source)
    sources[1].write_bytes(DIJETS.read_bytes()[:5000])
    result = run("split", *sources, "-o", tmp_path / "split")
    assert result.exit_code == 1
    assert "1 of 3 inputs failed" in result.stderr
    assert sorted(p.name for p in (tmp_path / "split").iterdir()) == [
        "run_0_events.lhe.gz",
        "run_2_events.lhe.gz",
    ]


@pytest.fixture
def earlier_output(tmp_path):
    """Whatever happens to the run, the folder must end as it began."""
    output = tmp_path / "out.lhe"
    output.write_text("earlier")
    yield output
    assert list(tmp_path.glob("*.lhe")) == [output]
    assert output.read_text() == "earlier"


@pytest.mark.skipif(sys.platform != "linux", reason="watches the run through /proc")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_while_writing_leaves_no_file(number, earlier_output):
    arguments = [
        DIJETS,
        "-o",
        earlier_output,
        "--like-sign",
        "all",
        "--subevents",
        "2000",
        "-j",
        "2",
    ]
    # A background job ignores SIGINT, and its children would inherit that.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.PIPE, text=True)
    signal.signal(signal.SIGINT, before)
    with process:
        while process.poll() is None and open_files(process.pid, earlier_output.parent) < 4:
            time.sleep(0.002)  # Three spools are open until the writing starts.
        process.send_signal(number)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode != 0


def open_files(pid, folder):
    try:
        with os.scandir(f"/proc/{pid}/fd") as links:
            return sum(os.readlink(link).startswith(str(folder)) for link in links)  # noqa: PTH115
    except OSError:
        return 0


@pytest.mark.parametrize("room", [0.5, 2])
def test_running_out_of_room_is_an_error_that_leaves_no_file(room, earlier_output):
    limit = int(room * len(gzip.decompress(DIJETS.read_bytes())))
    result = subprocess.run(
        [*COMMAND, DIJETS, "-o", earlier_output],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        capture_output=True,
        text=True,
    )
    assert result.returncode == 1
    assert "File too large" in result.stderr
    assert "Traceback" not in result.stderr
    assert list(earlier_output.parent.iterdir()) == [earlier_output]
