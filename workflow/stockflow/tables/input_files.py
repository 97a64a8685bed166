"""The bytes of a user's file: those that the run was planned with, and not too many to hold."""

import gzip
import hashlib
import io
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from stockflow.errors import InputError, changed_during_run

MEGABYTE = 1_000_000
LARGEST_FILE = 2000 * MEGABYTE
# A packed file may unpack to this size, or else to this many times its own. Logbooks pack tenfold.
ALWAYS_UNPACKED, MOST_PACKING = 50 * MEGABYTE, 100
GZIP, ZIP = b"\x1f\x8b", b"PK\x03\x04"

_planned: ContextVar[Mapping[str, str]] = ContextVar("planned checksums")


@contextmanager
def planned_checksums(checksums: Mapping[str, str]) -> Iterator[None]:
    """Within this, a file is read only if it has the SHA-256 that the run will record for it."""
    token = _planned.set(checksums)
    try:
        yield
    finally:
        _planned.reset(token)


def read_input(file: str) -> bytes:
    """A file's content, unpacked if it is gzipped."""
    if Path(file).stat().st_size > LARGEST_FILE:
        raise InputError(
            f"{file}: it is over the limit of {LARGEST_FILE // MEGABYTE:,} MB.\n"
            "Split it into several files, and list those."
        )
    content = Path(file).read_bytes()
    planned = _planned.get({}).get(file)
    if planned and planned != hashlib.sha256(content).hexdigest():
        raise changed_during_run(file)
    packed = len(content)
    if content.startswith(GZIP):
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
            # It is measured first, since the size that a gzip file states wraps round at 4 GB.
            while stream.read(MEGABYTE):
                refuse_unpacked_size(file, packed, stream.tell())
        content = gzip.decompress(content)
    if content.startswith(ZIP):
        _measure_zip(file, packed, content)
    return content


def refuse_unpacked_size(file: str, packed: int, unpacked: int) -> None:
    """Refuse a file that would fill the memory. Both sizes are in bytes."""
    limit = min(max(ALWAYS_UNPACKED, MOST_PACKING * packed), LARGEST_FILE)
    if unpacked > limit:
        raise InputError(
            f"{file}: it unpacks to over {limit // MEGABYTE:,} MB, which is the limit for a file "
            "of its size.\nCheck that it is the right file. If it is, save its table as plain CSV, "
            f"in files of at most {LARGEST_FILE // MEGABYTE:,} MB."
        )


def _measure_zip(file: str, packed: int, content: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            refuse_unpacked_size(file, packed, sum(one.file_size for one in archive.infolist()))
            # This finds a part that is larger than it says it is.
            if damaged := archive.testzip():
                raise ValueError(f"{damaged} is damaged")
    except (zipfile.BadZipFile, RuntimeError) as error:
        raise ValueError(error) from None
