"""Checkpoints: a run's front and counters in an .npz file, without pickle."""

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.encodings import as_rows
from pymoo_pad._base.errors import InputError
from pymoo_pad._files.stored.atomic import PathLike, atomic_writer
from pymoo_pad._search.snapshot import Snapshot

FORMAT = "pymoo-pad checkpoint"
VERSION = 1


class OtherProblemError(InputError):
    """The checkpoint's fingerprint is not the problem's."""


def write_checkpoint(path: PathLike, problem_fingerprint: str, snapshot: Snapshot) -> None:
    # The keys are those of the format, whatever the problem is and the code calls them.
    with atomic_writer(path) as file:
        np.savez(
            file,
            format=FORMAT,
            version=VERSION,
            problem=problem_fingerprint,
            routes=snapshot.X.astype(np.uint16),
            visits=snapshot.visits,
            generation=snapshot.generation,
            swept=snapshot.n_turns,
        )


def _arrays(path: PathLike) -> dict[str, Array]:
    with open(path, "rb") as file:
        try:
            with np.load(file, allow_pickle=False) as stored:
                arrays = dict(stored)
        except Exception:  # A damaged archive fails in many ways.
            arrays = {}
    if str(arrays.get("format")) != FORMAT:
        raise InputError.at(path, "not a pymoo-pad checkpoint, or a damaged one")
    return arrays


def read_checkpoint(path: PathLike, problem_fingerprint: str, n_var: int) -> Snapshot:
    arrays = _arrays(path)
    if str(arrays.get("version")) != str(VERSION):
        raise InputError.at(
            path,
            f"checkpoint format {arrays.get('version')} needs a newer pymoo-pad; "
            f"this one reads format {VERSION}",
        )
    if str(arrays.get("problem")) != problem_fingerprint:
        raise OtherProblemError.at(
            path, "the checkpoint is of another problem: costs or route options differ"
        )
    try:
        X = as_rows(arrays["routes"].astype(np.int16), n_var)
        visits = arrays["visits"].astype(np.int32).reshape(len(X))
        generation = abs(int(arrays["generation"]))
        n_turns = abs(int(arrays["swept"]))
        return Snapshot(X, visits, generation, n_turns)
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise InputError.at(path, f"the checkpoint is damaged ({error})") from None
