"""Limits, clusters and Ctrl-C."""

import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest
from support import command
from untidy import cloud

import multiscale_runs as msr
from multiscale_runs.analysis.analysis import study_of
from multiscale_runs.engine import StripClass
from multiscale_runs.engine.refusal import may_have_run

POINTS = cloud("clean", 0, n=256, on_curve=100)


@pytest.mark.parametrize(
    ("limit", "advice"),
    [
        ({"points": 255}, "256 points.*--max-points"),
        ({"work": 1e5}, "Lower depth to 6 or less.*--max-work"),
        ({"graph": 500}, "Raise count_threshold.*--max-graph"),
    ],
)
def test_past_a_limit_the_message_says_what_to_change(limit, advice):
    points = cloud("clean", 0, n=256, on_curve=0) if "work" in limit else POINTS  # no long run
    with pytest.raises(msr.LimitError, match=advice):
        msr.detect(points, limits=msr.Limits(**limit))


def test_the_advised_depth_is_accepted():
    assert msr.analyze(POINTS, depth=6, limits=msr.Limits(work=1e5)).statistic > 2


def test_the_graph_limit_counts_strips_and_edges_exactly():
    graph = msr.analyze(POINTS).graph(3)
    size = len(graph) + graph.number_of_edges()
    assert len(msr.analyze(POINTS, limits=msr.Limits(graph=size)).graph(3)) == len(graph)
    with pytest.raises(msr.LimitError):
        msr.analyze(POINTS, limits=msr.Limits(graph=size - 1)).graph(3)


def test_too_much_work_is_refused_before_any_whole_class_is_counted(monkeypatch):
    """Only a few columns of each class are counted, in search of a run that would avert that."""
    monkeypatch.setattr(StripClass, "count_strips", None)
    with pytest.raises(msr.LimitError, match="Lower depth"):
        msr.detect(np.random.default_rng(0).random((8000, 2)), limits=msr.Limits(work=1e6))


def test_too_large_a_simulation_is_refused_before_any_work_is_done(monkeypatch):
    monkeypatch.setattr(StripClass, "place", None)
    with pytest.raises(msr.LimitError, match="Lower depth"):
        msr.null_distribution(200_000)


def test_limits_are_flags():
    done = command("calibrate", "-n", 100, "--max-points", 99)
    assert (done.exit_code, "above the limit of 99" in done.stderr) == (2, True)


def test_a_dask_cluster_gives_the_serial_result(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    flags = ["calibrate", "-n", 64, "--count-threshold", 5, "--n-resamples", 40, "--json"]
    stored = []
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with distributed.LocalCluster(**options) as cluster:
        for name, where in [
            ("a", ["--n-jobs", 1]),
            ("b", ["--scheduler", cluster.scheduler_address]),
        ]:
            monkeypatch.setenv("MULTISCALE_RUNS_CACHE", str(tmp_path / name))
            assert command(*flags, *where).exit_code == 0
            stored += [path.read_text() for path in (tmp_path / name).iterdir()]
        assert cluster.scheduler.n_tasks > 0
    assert stored[0] == stored[1]


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_ctrl_c_stops_cleanly_and_keeps_what_was_simulated(tmp_path, jobs):
    flags = ["calibrate", "-n", "64", "--n-resamples", "9999999", "--n-jobs", jobs]
    with subprocess.Popen(
        [sys.executable, "-m", "multiscale_runs", *flags],
        stderr=subprocess.PIPE,
        env={**os.environ, "MULTISCALE_RUNS_CACHE": str(tmp_path / "cache")},
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        process.stderr.read(20)  # the progress bar has appeared
        os.killpg(process.pid, signal.SIGINT)  # a terminal tells the workers too
        errors = process.stderr.read().decode()
    assert process.returncode == 130
    assert "Traceback" not in errors
    (path,) = (tmp_path / "cache").iterdir()
    kept = json.loads(path.read_text())["statistics"][:20]
    assert kept == msr.null_distribution(64, n_resamples=len(kept)).statistics.tolist()


@pytest.mark.parametrize("seed", range(8))
def test_a_search_is_refused_only_if_the_class_at_fault_could_win(seed):
    points = msr.simulate.filament(1024, "bow", on_curve=60 + 12 * seed, rng=seed)
    free = msr.analyze(points)
    for j in (2, 3, 4):
        limited = msr.analyze(points, limits=msr.Limits(work=StripClass(j, 10, 2).work(1024) - 1))
        if max(len(free.longest_run(finer)) for finer in range(j + 1, 11)) >= 2**j:
            assert limited.longest_run() == free.longest_run()
        else:
            with pytest.raises(msr.LimitError, match=f"class {j}"):
                limited.longest_run()


@pytest.mark.parametrize("seed", range(6))
def test_the_look_for_a_long_run_misses_none_and_rules_out_those_over_twice_too_long(seed):
    points = msr.simulate.filament(512, "sine", on_curve=30 * seed, rng=seed)
    for search in study_of(msr.analyze(points, count_threshold=5)).search.classes.values():
        longest = len(search.run)
        for length in range(3, 2 * longest + 4):
            possible = may_have_run(search.grid, search.significance, length, search.limits)
            assert possible or length > longest
            assert not possible or length <= 2 * longest
