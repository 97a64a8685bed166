"""Fingerprints of the library's source, so that an edit reruns and recompiles what it touches."""

import hashlib
import re
from functools import cache
from importlib import metadata
from pathlib import Path

LIBRARY = Path(__file__).parent
# Files whose constants become machine code, though they hold no kernel.
COMPILER = ("compilation.py", *(f"autodiff/{name}.py" for name in ("lanes", "machine", "tape")))
KERNELS = ("autodiff", "inference")
# The packages whose versions could change a number, and then all that a run records.
COMPUTING = (
    *("formulaic", "llvmlite", "numba", "numpy", "pandas", "pyarrow", "pydantic"),
    *("python-calamine", "scipy"),
)
PACKAGES = (*COMPUTING, "jinja2", "matplotlib", "pyyaml", "snakemake", "xlsxwriter")


@cache
def kernel_files() -> tuple[str, ...]:
    """The files whose code or constants become machine code."""
    files = (file for folder in KERNELS for file in sorted((LIBRARY / folder).rglob("*.py")))
    marked = [
        file for file in files if re.search(rb"(?m)^@(kernel|entry_point)", file.read_bytes())
    ]
    names = (file.relative_to(LIBRARY).as_posix() for file in marked)
    return (*COMPILER, *names)


@cache
def source_digest(*parts: str) -> str:
    """A digest of the named folders and files of the library."""
    digest = hashlib.sha256()
    for part in parts:
        path = LIBRARY / part
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            if file.suffix in {".py", ".html", ".css", ".js"} and "__pycache__" not in file.parts:
                digest.update(file.relative_to(LIBRARY).as_posix().encode())
                digest.update(file.read_bytes())
    return digest.hexdigest()[:16]


def library_digest() -> str:
    """That of the whole library, which is the same in a checkout and once installed."""
    names = sorted(path.name for path in LIBRARY.iterdir())
    return source_digest(*(name for name in names if name not in ("shipped", "__pycache__")))


def files_behind(*files: str) -> list[str]:
    """These files of the library, and all that they import, however indirectly."""
    found, waiting = set(), list(files)
    while waiting:
        if (file := waiting.pop()) not in found:
            found.add(file)
            waiting += _imported_by(file)
    return sorted(found)


@cache
def _imported_by(file: str) -> list[str]:
    """Parsing would add most of a second to each start. A test holds this to what Python parses."""
    text = (LIBRARY / file).read_text(encoding="utf-8")
    pages = (one for one in _library_files() if one.startswith("report/web/"))
    candidates = [*pages] if file == "report/templates.py" else []
    for module, names in re.findall(r"(?m)^ *from stockflow([\w.]*) import (\([^)]*|.*)", text):
        path = module.replace(".", "/")
        modules = [path, *(f"{path}/{name}" for name in re.findall(r"\w+", names))]
        candidates += [f"{one.lstrip('/')}.py" for one in modules]
    return [one for one in candidates if one in _library_files()]


@cache
def _library_files() -> frozenset[str]:
    paths = (path for pattern in ("*.py", "web/*") for path in LIBRARY.rglob(pattern))
    return frozenset(path.relative_to(LIBRARY).as_posix() for path in paths)


@cache
def installed_version(package: str) -> str | None:
    """None if it is not installed."""
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def file_checksum(path: str | Path) -> str:
    """The SHA-256 of a file's bytes, as sha256sum gives it."""
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
