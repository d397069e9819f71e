"""No lost work: kills, full disks, damaged caches and dying workers."""

import errno
import os
import pickle
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytensor.tensor as pt
import pytest
import xarray as xr

import bayes_fund as bf
from bayes_fund import bundled
from bayes_fund.dynamics.social_cost import social_costs
from bayes_fund.engine import compiler, workers
from bayes_fund.inputs.experiment import prepare
from bayes_fund.storage.workspace import Workspace, workspace
from tests.helpers import COMMAND, FEW, assert_same_draws, cli, guess, quiet_run, quietly

pytestmark = pytest.mark.slow

DRAWS = 300


@pytest.fixture(scope="module")
def unbroken():
    return quiet_run(draws=DRAWS)


def wait_for_batches(out, count, running):
    deadline = time.monotonic() + 400
    while len(list(out.glob(".unfinished/*.npz"))) < count:
        assert running() and time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.parametrize(("workers", "batch_size"), [(1, 1), (2, 71), (3, 1000)])
def test_workers_and_batch_size_do_not_change_the_draws(unbroken, workers, batch_size):
    other = quiet_run(draws=DRAWS, workers=workers, batch_size=batch_size)
    xr.testing.assert_equal(other.tree, unbroken.tree)


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_run_resumes_to_the_same_result(unbroken, tmp_path, stop):
    line = ["run", "--draws", str(DRAWS), "--workers", "1", "--no-report", "--out", str(tmp_path)]
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    child = subprocess.Popen([*COMMAND, *line], stderr=subprocess.PIPE, preexec_fn=restore)
    wait_for_batches(tmp_path, 2, lambda: child.poll() is None)
    child.send_signal(stop)
    assert b"Traceback" not in child.communicate()[1] and not (tmp_path / "result.nc").exists()
    with pytest.raises(bf.InputError, match=r"unfinished run with other options \(seed\)"):
        bf.run(draws=DRAWS, seed=1, out=tmp_path)
    (tmp_path / ".unfinished/draws-0-64.npz").write_bytes(b"damaged")
    assert "Resuming" in cli(*line).stderr
    xr.testing.assert_equal(bf.load(tmp_path).tree, unbroken.tree)
    written = {path.name for path in tmp_path.iterdir()}
    assert written == {"result.nc", "summary.csv", "sectors.csv", "deaths.csv"}


def test_a_full_disk_keeps_the_earlier_result_and_the_finished_batches(few, tmp_path, monkeypatch):
    few.save(tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    options = {
        "draws": 2 * FEW,
        "seed": 1,
        "batch_size": 32,
        "out": tmp_path,
        "force": True,
        "no_report": True,
    }

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(bf.Result, "_write_companions", full)
        with pytest.raises(bf.RunError, match="No space left"):
            quiet_run(**options)
    assert {path: path.read_bytes() for path in before} == before
    monkeypatch.setattr(Workspace, "put", lambda *_: pytest.fail("a finished batch was run again"))
    assert quiet_run(**options).config["seed"] == bf.load(tmp_path).config["seed"] == 1
    assert not (tmp_path / "report.html").exists()


def test_a_kill_while_files_are_moved_is_finished_by_the_next_reader(few, tmp_path):
    quiet_run(best_guess=True, out=tmp_path, no_report=True)
    few.save(tmp_path / ".ready", report=False)
    (tmp_path / ".ready/summary.csv").replace(tmp_path / "summary.csv")
    assert_same_draws(bf.load(tmp_path), few)
    assert not (tmp_path / ".ready").exists()


def test_two_runs_cannot_share_a_folder(tmp_path):
    with workspace(tmp_path, force=False):
        assert "Another run" in cli("run", "--best-guess", "--out", tmp_path).stderr


@pytest.fixture
def tiny(tmp_path, monkeypatch):
    """The cache, around a graph that compiles at once."""
    built = []

    def build_graph(*_):
        built.append(x := pt.vector(shape=(2,)))
        return {"x": x}, {"y": 2 * x}

    def doubled():
        monkeypatch.setattr(compiler, "_programs", {})
        program = compiler.compiled(prepare({"model": "fund39"}).structure(1), {}, social_costs)
        assert program({"x": np.array([1.0, 1e-300])})["y"].tolist() == [2.0, 2e-300]
        return len(built)

    monkeypatch.setenv("BAYES_FUND_CACHE", str(tmp_path))
    monkeypatch.setattr(compiler, "build_graph", build_graph)
    return doubled


def test_the_cache_is_used_and_rebuilt_in_silence(tiny, tmp_path, capfd):
    assert [tiny(), tiny()] == [1, 1]
    (entry,) = tmp_path.iterdir()
    for count, damaged in enumerate(
        (entry.read_bytes()[:-100], b"", entry.read_bytes()[:-1] + b"?"), 2
    ):
        entry.write_bytes(damaged)
        assert [tiny(), tiny()] == [count, count]
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("changed", ["source_digest", "library_versions", "_machine"])
def test_the_cache_is_never_stale(tiny, monkeypatch, changed):
    tiny()
    monkeypatch.setattr(compiler, changed, lambda: "another")
    assert tiny() == 2


def test_concurrent_writers_leave_one_whole_entry(tiny, tmp_path):
    tiny()
    (entry,) = tmp_path.iterdir()
    program = compiler._load(entry)
    with ThreadPoolExecutor(4) as pool:
        assert all(
            pool.map(lambda _: compiler._store(entry, program) or compiler._load(entry), range(12))
        )
    assert list(tmp_path.iterdir()) == [entry]


def test_an_unwritable_cache_is_no_error(tiny, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("BAYES_FUND_CACHE", str(tmp_path / "file/below"))
    assert [tiny(), tiny()] == [1, 2]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture
def cluster(tmp_path):
    dask, port = Path(sys.executable).with_name("dask"), free_port()
    address = f"tcp://127.0.0.1:{port}"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", address, *local, "--nthreads", "1", "--no-nanny"]
    lines = (["scheduler", "--port", str(port), *local], worker, worker)
    children = [
        subprocess.Popen([dask, *line], cwd=tmp_path, stderr=subprocess.DEVNULL) for line in lines
    ]
    try:
        import distributed

        with distributed.Client(address, timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, children[1:]
    finally:
        for child in children:
            child.kill()
            child.wait()


def test_a_cluster_gives_the_same_draws_even_when_a_worker_is_killed(unbroken, cluster, tmp_path):
    address, processes = cluster
    out = tmp_path / "out"
    with ThreadPoolExecutor(1) as pool:
        run = pool.submit(
            quiet_run, draws=DRAWS, batch_size=32, scheduler=address, out=out, no_report=True
        )
        wait_for_batches(out, 2, run.running)
        processes[0].kill()
        assert len(list(out.glob(".unfinished/*.npz"))) < DRAWS // 32
        xr.testing.assert_equal(run.result().tree, unbroken.tree)
    remote, local = (
        quietly(bf.decompose, draws=16, damage="bma", scheduler=x) for x in (address, None)
    )
    assert remote.indices().equals(local.indices())


def test_an_unreachable_scheduler(tmp_path):
    done = cli("run", "--scheduler", f"tcp://127.0.0.1:{free_port()}", cwd=tmp_path)
    assert (
        done.returncode == 2
        and "Cannot reach a Dask scheduler" in done.stderr
        and "Traceback" not in done.stderr
    )


@pytest.mark.parametrize("changed", ["source_digest", "tables_digest", "library_versions"])
def test_a_worker_with_other_code_or_tables_is_refused(changed, monkeypatch):
    job = workers.Job(prepare({}))
    monkeypatch.setattr(workers, changed, lambda: "another")
    with pytest.raises(bf.RunError, match="other versions"):
        job.simulator()


def test_a_job_carries_all_that_its_numbers_depend_on(few, monkeypatch):
    job = pickle.loads(pickle.dumps(workers.Job(prepare({}))))
    monkeypatch.setattr(bundled, "_read", lambda name: pytest.fail(f"the worker read {name}"))
    np.testing.assert_array_equal(job.run(workers.Batch(range(FEW)))["nscc"], few.nscc[0])


def test_a_program_that_does_not_run_is_never_kept(tiny, tmp_path, monkeypatch):
    from bayes_fund.engine.xla.program import XlaProgram

    tiny()
    (entry,) = tmp_path.iterdir()
    with monkeypatch.context() as broken:
        broken.setattr(XlaProgram, "__call__", lambda *_: 1 / 0)
        assert compiler._load(entry) is None
        entry.unlink()
        with pytest.raises(ZeroDivisionError):
            tiny()
    assert not entry.exists()


OWN_SETTINGS = """
import jax, pytensor, bayes_fund as bf
for options in ({"damage": "nordhaus"}, {"model": "fund39", "last_year": 2050}):
    print(bf.run(best_guess=True, quiet=True, **options).best_guess.sum().item())
assert not jax.config.jax_enable_x64 and pytensor.config.floatX == "float32"
assert jax.config.jax_enable_compilation_cache
"""


def test_the_users_jax_and_pytensor_settings_neither_change_nor_matter(tmp_path):
    expected = [guess(damage="nordhaus").sum(), guess(model="fund39", last_year=2050).sum()]
    environment = os.environ | {
        "PYTENSOR_FLAGS": "floatX=float32",
        "JAX_COMPILATION_CACHE_DIR": str(tmp_path / "jax"),
        "JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS": "0",
    }
    for cache in ("first", "emptied", "emptied"):
        environment["BAYES_FUND_CACHE"] = str(tmp_path / cache)
        printed = subprocess.check_output([sys.executable, "-c", OWN_SETTINGS], env=environment)
        np.testing.assert_allclose(list(map(float, printed.split())), expected, rtol=1e-9)
