"""A real Dask cluster on loopback."""

import gzip
import json
import os
import signal
import threading
import time

import pytest
from distributed import Client, LocalCluster
from records import DIJETS
from split_files import run


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.lhe*")}


def kill_a_worker_part_way(cluster, folder):
    deadline = time.monotonic() + 120
    while not any(folder.glob("*.lhe.gz")) and time.monotonic() < deadline:
        time.sleep(0.002)
    os.kill(cluster.workers[0].pid, signal.SIGKILL)


def test_same_bytes_despite_a_killed_worker_and_a_rerun_skips_finished_files(tmp_path):
    head, tag, events = gzip.decompress(DIJETS.read_bytes()).partition(b"<event>")
    body, end, _ = (tag + events).rpartition(b"</LesHouchesEvents>")
    sources = [tmp_path / f"run{number}.lhe.gz" for number in range(8)]
    for source in sources:
        source.write_bytes(gzip.compress(head + body * 20 + end, 1))
    here, there = tmp_path / "here", tmp_path / "there"
    options = [*sources, "--subevents", 2]
    assert run("split", *options, "-o", here, "--summary", tmp_path / "here.json").exit_code == 0
    events = {gzip.decompress(data).partition(b"</init>")[2] for data in contents(here).values()}
    assert len(events) == len(sources)  # equal inputs, but each with its own random numbers

    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        options += ["-o", there, "--scheduler", cluster.scheduler_address]
        victim = cluster.workers[0].pid
        killer = threading.Thread(target=kill_a_worker_part_way, args=(cluster, there))
        killer.start()
        assert run("split", *options).exit_code == 0
        killer.join()
        assert cluster.workers[0].pid != victim
        assert contents(there) == contents(here)

        (there / sources[3].name).unlink()
        stamps = {path: path.stat().st_mtime_ns for path in there.glob("*.gz")}
        rerun = run("split", *options, "--summary", tmp_path / "there.json")
        assert "Skipped 7 of 8" in rerun.stderr
        assert stamps == {path: path.stat().st_mtime_ns for path in stamps}
        assert contents(there) == contents(here)
        summaries = [
            json.loads((tmp_path / f"{name}.json").read_text()) for name in ("here", "there")
        ]
        assert summaries[0]["processes"] == summaries[1]["processes"]

        assert "Skipped" not in run("split", *options, "--seed", 1).stderr


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:none", "carrier://127.0.0.1:1"])
def test_a_bad_address_is_an_error(address, tmp_path):
    result = run("split", DIJETS, "-o", tmp_path / "out.lhe", "--scheduler", address)
    assert result.exit_code == 1
    assert "no Dask scheduler" in result.stderr


def local_cluster(**more):
    return LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, **more
    )


@pytest.mark.skipif(not os.path.isdir("/proc/self/cwd"), reason="it needs /proc")  # noqa: PTH112
def test_unfit_workers_are_named_and_not_waited_for(tmp_path, monkeypatch):
    def forget_the_package():
        import sys

        sys.modules.update({name: None for name in sys.modules if name.startswith("dipolegraphs")})
        sys.modules["dipolegraphs"] = None

    ours, theirs = tmp_path / "ours", tmp_path / "theirs"
    ours.mkdir()
    theirs.mkdir()
    monkeypatch.chdir(ours)
    with local_cluster() as cluster, Client(cluster) as client:
        client.run(os.chdir, theirs)
        options = (DIJETS, "--scheduler", cluster.scheduler_address)
        # One path, which leads each process to another folder.
        unshared = run("split", *options, "-o", "/proc/self/cwd/out.lhe")
        client.run(forget_the_package)
        lacking = run("split", *options, "-o", "out.lhe")
    assert (unshared.exit_code, lacking.exit_code) == (1, 1)
    assert "does not share the output folder" in unshared.stderr
    assert "a worker lacks a package" in lacking.stderr
    assert [*ours.iterdir(), *theirs.iterdir()] == []
