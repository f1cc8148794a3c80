"""Files appear whole and together, or not at all."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from lhe_io import AtomicFiles

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals, links and devices")


@pytest.fixture(params=["unnamed", "hidden"])
def folder(request, tmp_path, monkeypatch):
    """A folder with an earlier file, on systems with and without unnamed files."""
    if request.param == "hidden":
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    (tmp_path / "old").write_bytes(b"earlier")
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def write_then(folder, names, action):
    with AtomicFiles() as files:
        for name in names:
            files.create(folder / name).write(b"later")
        action()


def test_files_appear_only_at_the_end(folder):
    seen = {}
    write_then(folder, ["old", "new"], lambda: seen.update(contents(folder)))
    assert {name: seen[name] for name in seen if not name.startswith(".")} == {"old": b"earlier"}
    assert contents(folder) == {"old": b"later", "new": b"later"}


def test_an_interrupt_leaves_all_as_it_was(folder):
    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_then(folder, ["old", "new"], interrupt)
    assert contents(folder) == {"old": b"earlier"}


def test_a_failure_at_the_last_file_withdraws_the_others(folder):
    with pytest.raises(OSError, match="blocked"):
        write_then(folder, ["blocked", "old", "new"], (folder / "blocked").mkdir)
    assert contents(folder) == {"old": b"earlier"}


def test_errors_name_the_file_asked_for(folder):
    with pytest.raises(FileNotFoundError) as caught:
        AtomicFiles().create(folder / "absent" / "new")
    assert caught.value.filename == str(folder / "absent" / "new")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_device_is_named_and_nothing_else_appears(folder):
    with pytest.raises(OSError, match="/dev/full"):
        write_then(folder, ["old", "/dev/full"], lambda: None)
    assert contents(folder) == {"old": b"earlier"}


@posix
def test_links_modes_and_devices_are_respected(folder):
    (folder / "link").symlink_to("old")
    (folder / "old").chmod(0o640)
    write_then(folder, ["link", os.devnull], lambda: None)
    assert (folder / "link").is_symlink()
    assert (folder / "old").read_bytes() == b"later"
    assert (folder / "old").stat().st_mode & 0o777 == 0o640


@posix
@pytest.mark.parametrize(
    ("action", "status"),
    [
        ("file.write(bytes(99999)); os.kill(os.getpid(), 9)", -9),
        ("resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10)); file.write(bytes(99))", 1),
    ],
    ids=["killed", "no space"],
)
def test_a_dying_process_leaves_no_file_that_looks_complete(tmp_path, action, status):
    (tmp_path / "old").write_bytes(b"earlier")
    code = (
        "import os, resource, lhe_io\nwith lhe_io.AtomicFiles() as files:\n"
        f"    files.create('new'); file = files.create('old'); {action}"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True)
    assert done.returncode == status
    assert status < 0 or done.stderr.endswith(b"'old'\n")
    left = {name: text for name, text in contents(tmp_path).items() if ".unfinished" not in name}
    assert left == {"old": b"earlier"}
