"""Writing a file so that it is either whole or absent."""

import errno
import os
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from io import BytesIO
from pathlib import Path

from stockflow.errors import InputError

PARTIAL_FILES = ".*.partial"
# Names a file that exists once a later run has taken over from this one.
SUPERSEDED_VARIABLE = "STOCKFLOW_SUPERSEDED"
NO_ROOM = {
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "your disk quota is used up",
    errno.EFBIG: "it is over the limit on a file's size",
}
NOT_ALLOWED = (errno.EACCES, errno.EPERM, errno.EROFS)
ROOM_CURE = "Make room, and run the same command again. Finished results are kept."
_held: ContextVar[dict[str, bytes] | None] = ContextVar("held", default=None)


@contextmanager
def in_memory(files: dict[str, bytes]) -> Iterator[None]:
    """Inside this, jobs keep their bundles and draws in `files`, by path, and not on the disk."""
    token = _held.set(files)
    try:
        yield
    finally:
        _held.reset(token)


@contextmanager
def storing(path: str | Path) -> Iterator[Path | BytesIO]:
    """Where to write a job's result: as `replacing`, unless results are `in_memory`."""
    if (files := _held.get()) is None:
        with replacing(path) as partial:
            yield partial
    else:
        yield (content := BytesIO())
        files[str(path)] = content.getvalue()


def stored(path: str | Path) -> str | Path | BytesIO:
    """Where to read what `storing` wrote."""
    files = _held.get()
    return path if files is None else BytesIO(files[str(path)])


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """A temporary name that becomes `path` when it is whole, so no reader sees half a file."""
    path = Path(path)
    # A job can outlive its run, and so must not share a name with the job that replaces it.
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield partial
        # Without this a power cut could keep the name and lose the content.
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
        refuse_if_superseded()
        os.replace(partial, path)
    except OSError as error:
        if error.errno in NO_ROOM:
            error.filename = str(path)
        elif error.errno in NOT_ALLOWED:
            refuse_if_read_only(path.parent)
        raise
    finally:
        with suppress(OSError):
            partial.unlink()


def refuse_if_read_only(folder: Path) -> None:
    """Stop unless files can be written in this folder, or it can be made."""
    folder = folder.absolute()
    nearest = next(one for one in (folder, *folder.parents) if os.path.exists(one))
    if not os.access(nearest, os.W_OK):
        raise InputError(
            f"{nearest} is read-only, so nothing can be written in it.\n"
            "Get permission to write there, or work in another folder."
        )


def refuse_if_superseded() -> None:
    """A job that outlived a killed run may have older settings than the run that followed."""
    if os.path.exists(os.environ.get(SUPERSEDED_VARIABLE, "")):
        print("This job's run was killed and another has begun, so it stops.", file=sys.stderr)
        # An exception would have Snakemake delete the outputs, which are now the other run's.
        os._exit(1)


def lack_of_room(error: BaseException) -> str | None:
    """What to tell the user, if this error comes of a full disk."""
    if not isinstance(error, OSError) or error.errno not in NO_ROOM:
        return None
    place = error.filename or "A file"
    return f"{place} could not be written: {NO_ROOM[error.errno]}.\n{ROOM_CURE}"
