"""The command's errors and notes. Each is one line on standard error."""

from pymoo_pad._base.resources import OutOfMemoryError
from pymoo_pad._base.terminal import tell

#: What a user's input or machine can cause. Anything else is a bug, and gets its traceback.
EXPECTED = (OSError, ValueError, ImportError, MemoryError)


def say(kind: str, message: object) -> None:
    """Tell the user of an "error" or a "note"."""
    tell(f"pymoo-pad: {kind}: {' '.join(str(message).split())}")


def explain(error: BaseException) -> str:
    """An expected error in a user's terms."""
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    if isinstance(error, MemoryError) and not isinstance(error, OutOfMemoryError):
        return f"out of memory {error}"
    return str(error)
