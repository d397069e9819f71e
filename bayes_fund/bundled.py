"""Find `priors/`, `models/` and `data/`: inside an installed wheel, or beside a checkout."""

import hashlib
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

PACKAGE = Path(__file__).resolve().parent
ROOT = PACKAGE / "_bundled" if (PACKAGE / "_bundled").is_dir() else PACKAGE.parent
PRIORS, MODELS, DATA = ROOT / "priors", ROOT / "models", ROOT / "data"


@cache
def _read(name: str) -> pd.DataFrame:
    return pd.read_csv(DATA / f"{name}.csv", keep_default_na=False, na_values=[""])


def table(name: str) -> pd.DataFrame:
    return _read(name).copy()


def digest(*parts: object) -> str:
    """SHA-256 of nested dicts, sequences, arrays, bytes and plain values."""
    sha = hashlib.sha256()

    def add(part: object) -> None:
        if isinstance(part, dict):
            add(sorted(part.items()))
        elif isinstance(part, list | tuple):
            sha.update(f"[{len(part)}".encode())
            for item in part:
                add(item)
        elif isinstance(part, np.ndarray):
            add((part.shape, np.ascontiguousarray(part, dtype="<f8").tobytes()))
        else:
            data = part if isinstance(part, bytes) else repr(part).encode()
            sha.update(f"{len(data)}:".encode() + data)

    add(parts)
    return sha.hexdigest()


@cache
def source_digest() -> str:
    """Changes with any edit of the code that turns inputs into draws."""
    files = [*PACKAGE.glob("dynamics/**/*.py"), *PACKAGE.glob("engine/**/*.py")]
    return digest([path.read_bytes() for path in sorted(files)])


def tables_digest() -> str:
    """Changes with any edit of the bundled tables and priors."""
    files = [*DATA.glob("*.csv"), *PRIORS.glob("*.toml")]
    return digest([path.read_bytes().replace(b"\r\n", b"\n") for path in sorted(files)])
