"""Fingerprints of the library's source, so that an edit reruns and recompiles what it touches."""

import hashlib
import re
from functools import cache
from pathlib import Path

LIBRARY = Path(__file__).parent
KERNELS = ("compilation.py", "fields.py", "references.py", "model", "inference", "advice")


@cache
def kernel_files() -> tuple[str, ...]:
    """The files whose code or constants become machine code."""
    files = (file for folder in KERNELS for file in sorted((LIBRARY / folder).rglob("*.py")))
    marked = [
        file for file in files if re.search(rb"(?m)^@(kernel|entry_point)", file.read_bytes())
    ]
    names = (file.relative_to(LIBRARY).as_posix() for file in marked)
    return ("compilation.py", "fields.py", "references.py", "model/structure.py", *names)


@cache
def source_digest(*parts: str) -> str:
    """A digest of the named folders and files of the library."""
    digest = hashlib.sha256()
    for part in parts:
        path = LIBRARY / part
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            if file.suffix in {".py", ".html"} and "__pycache__" not in file.parts:
                digest.update(file.relative_to(LIBRARY).as_posix().encode())
                digest.update(file.read_bytes())
    return digest.hexdigest()[:16]
