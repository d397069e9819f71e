"""A result's folder: finished batches survive any stop, and files appear whole or not at all."""

import contextlib
import errno
import json
import os
import shutil
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import filelock
import numpy as np

from bayes_fund.errors import InputError, RunError
from bayes_fund.storage.stored import READY, RESULT, WORK, finish_move

type Arrays = dict[str, np.ndarray]


class Workspace:
    def __init__(self, out: Path, force: bool) -> None:
        self.out, self.force, self.work = out, force, out / WORK

    def adopt(self, identity: Mapping[str, Any]) -> None:
        """Keep the batches that are here only if a run with this identity made them."""
        manifest, identity = self.work / "manifest.json", json.loads(json.dumps(identity))
        try:
            before = json.loads(manifest.read_text(encoding="utf-8"))
        except (OSError, ValueError):
            before = {}
        if before == identity:
            return
        batches = list(self.work.glob("*.npz"))
        if batches and before and not self.force:
            changed = [key for key in identity | before if before.get(key) != identity.get(key)]
            raise InputError(
                f"{self.out} holds an unfinished run with other options ({', '.join(changed)}). "
                "Repeat its command to resume it, choose another --out, or discard it with --force."
            )
        for path in batches:
            path.unlink()
        manifest.write_text(json.dumps(identity), encoding="utf-8")

    def has(self, name: str) -> bool:
        """Whether the batch is there and passes its checksums."""
        try:
            with zipfile.ZipFile(self.work / f"{name}.npz") as archive:
                return archive.testzip() is None
        except (OSError, zipfile.BadZipFile):
            return False

    def put(self, name: str, arrays: Arrays) -> None:
        draft = self.work / "draft"
        with draft.open("wb") as file:
            np.savez(file, allow_pickle=False, **arrays)
        draft.replace(self.work / f"{name}.npz")

    def get(self, name: str, *only: str) -> Arrays:
        with np.load(self.work / f"{name}.npz", allow_pickle=False) as stored:
            return {key: stored[key] for key in only or stored}

    def discard(self, name: str) -> None:
        (self.work / f"{name}.npz").unlink(missing_ok=True)

    def require_space(self, size: int) -> None:
        """HDF5 does not recover from a full disk, so ask before it writes."""
        free = shutil.disk_usage(self.work).free
        if free < size:
            raise OSError(f"{size / 2**20:,.0f} MB are needed and {free / 2**20:,.0f} MB are free")

    @contextlib.contextmanager
    def publishing(self) -> Iterator[Path]:
        """A folder to write into. One rename commits it; an earlier result is untouched till then."""
        staging = self.work / "staging"
        staging.mkdir()
        try:
            yield staging
            if not (staging / "report.html").exists():
                (staging / "no-report").touch()  # so that an earlier result's report goes too
            for path in staging.iterdir():
                with path.open("rb+") as file:
                    os.fsync(file.fileno())
            staging.rename(self.out / READY)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
        finish_move(self.out)
        for path in self.work.glob("*.npz"):
            path.unlink()


@contextlib.contextmanager
def workspace(out: Path, force: bool) -> Iterator[Workspace]:
    space, is_new = Workspace(out, force), not out.exists()
    lock = filelock.FileLock(space.work / "lock", timeout=0)
    try:
        space.work.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        raise InputError(f"Another run is writing to {out}. Choose another --out.") from None
    except OSError as error:
        kind = RunError if error.errno in (errno.ENOSPC, errno.EDQUOT) else InputError
        raise kind(f"Cannot write to the folder {out}: {error.strerror}.") from None
    try:
        finish_move(out)
        shutil.rmtree(space.work / "staging", ignore_errors=True)
        if (out / RESULT).exists() and not force:
            raise InputError(f"{out} already holds a result. Choose another --out, or add --force.")
        yield space
    except OSError as error:
        raise RunError(
            f"Cannot write to {out}: {error.strerror or error}. Finished work is kept: make room, "
            "then repeat the command."
        ) from None
    finally:
        finished = not any(space.work.glob("*.npz"))
        lock.release()
        if finished:
            shutil.rmtree(space.work, ignore_errors=True)
        if is_new and not any(out.iterdir()):
            out.rmdir()
