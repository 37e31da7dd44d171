"""The checkpoint of a stopped vector program as text: a zip of NumPy arrays, in base 64."""

import base64
import io
import zipfile
import zlib
from typing import Any

import numpy as np

from sdfrontier.molp.checkpoint import Checkpoint, Log, Snapshot
from sdfrontier.numerics.arrays import DoubleDouble

TYPES: dict[str, Any] = {  # The other arrays hold floats.
    **dict.fromkeys(("rays", "waiting"), DoubleDouble),
    **dict.fromkeys(("witnesses", "counts", "waiting_numbers"), np.int64),
    "lists": np.int32,
    "bounded": np.bool_,
    "key": np.str_,
}


def checkpoint_text(checkpoint: Checkpoint) -> str:
    """The inverse of `checkpoint_from`."""
    arrays, data = checkpoint._asdict(), io.BytesIO()
    arrays |= arrays.pop("log")._asdict() | arrays.pop("cone")._asdict()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                np.save(file, array)
    return base64.b64encode(data.getbuffer()).decode()


def checkpoint_from(text: str) -> Checkpoint:
    """Raises ValueError if the text is damaged."""
    try:
        with np.load(io.BytesIO(base64.b64decode(text)), allow_pickle=False) as archive:
            arrays = {
                name: archive[name].astype(TYPES.get(name, float), "C", "same_kind") for name in archive
            }
        log, cone = (kind(*map(arrays.pop, kind._fields)) for kind in (Log, Snapshot))
        arrays |= {"key": str(arrays["key"]), "residual": float(arrays["residual"])}
        checkpoint = Checkpoint(**arrays, log=log, cone=cone)  # type: ignore[arg-type]
        if checkpoint.is_sound():
            return checkpoint
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, KeyError, TypeError, ValueError):
        pass
    raise ValueError("the checkpoint is damaged")
