"""Which file of a folder holds what."""

import re
from pathlib import Path, PureWindowsPath

from stockflow.errors import InputError, listed
from stockflow.importers.lowestoft.lines import Lines

# For each quantity: SAM's name, and then the classic ones.
NAMES = {
    "catch numbers": ("cn", "canum"),
    "catch weights": ("cw", "weca"),
    "stock weights": ("sw", "west"),
    "natural mortality": ("nm", "natmor"),
    "maturity": ("mo", "matprop", "propmat", "mat"),
    "surveys": ("survey", "fleet", "surveys", "fleets", "tun", "tuning", "tu", "ef"),
    "F before spawning": ("pf", "fprop", "propf"),
    "M before spawning": ("pm", "mprop", "propm"),
    "total catch": ("la", "caton"),
    "share landed": ("lf",),
    "landed weights": ("lw",),
    "discarded weights": ("dw",),
}
NEEDED = tuple(NAMES)[:6]
# The second number on a classic file's second line. SAM ignores it, so a name counts for more.
CODES = dict(enumerate(("total catch", *NEEDED[:5], "F before spawning", "M before spawning"), 1))
SUFFIXES = {"", ".dat", ".txt", ".csv", ".prn", ".low", ".vpa", ".ind", ".idx", ".ndx"}


def find_files(folder: Path, remarks: list[str]) -> dict[str, Path]:
    """The file of each quantity: those that an index file lists, and the others by their names."""
    files = sorted(file for file in folder.iterdir() if file.is_file() and file.name[0] != ".")
    texts = [file for file in files if file.suffix.lower() in SUFFIXES or _rank(file)]
    indices = {file: named for file in texts if (named := _listed_files(file, files))}
    if len(indices) > 1:
        raise InputError(
            f"{folder}: {listed(file.name for file in indices)} are all index files.\n"
            "Move away all but the one to import."
        )
    listing = [file for named in indices.values() for file in named]
    found = _chosen({file: _rank(file) or _coded(file) for file in listing}, {})
    found = _chosen(
        {file: _rank(file) for file in texts if file not in (*listing, *indices)}, found
    )
    if absent := [quantity for quantity in NEEDED if quantity not in found]:
        lacks = (f"{one} ({NAMES[one][0]}.dat or {NAMES[one][1]}.txt)" for one in absent)
        raise InputError(
            f"{folder}: there is no Lowestoft file of {listed(lacks)}.\n"
            "Add each under one of those names, or name the folder that holds them."
        )
    if unread := [file.name for file in files if file not in (*found.values(), *indices)]:
        remarks.append(f"These files are not read: {listed(unread, 30)}.")
    return found


def _rank(file: Path) -> tuple[int, str] | None:
    """How surely its name tells its quantity, with 0 for the surest, and that quantity."""
    stem, suffix = file.stem.lower(), file.suffix.lower()
    words = re.findall("[a-z]+", stem)
    ranked = []
    for quantity, names in NAMES.items():
        if suffix in SUFFIXES:
            # As in cn.dat, cod_cn.dat, cn_2020.dat and SOL7ECN.DAT.
            last = words[-1] if words else ""
            signs = [stem in names, last in names, set(words) & set(names), last.endswith(names)]
        else:
            signs = [False, suffix[1:] in names]
        ranked += [(rank, quantity) for rank, sign in enumerate(signs) if sign]
    return min(ranked, default=None)


def _coded(file: Path) -> tuple[int, str] | None:
    codes = next((line.values for line in Lines(file).left if line.number == 2), [])
    if len(codes) == 1 and codes[0] > 100:
        return 1, "surveys"
    return (1, CODES[int(codes[1])]) if len(codes) == 2 and codes[1] in CODES else None


def _chosen(ranks: dict[Path, tuple[int, str] | None], known: dict[str, Path]) -> dict[str, Path]:
    """The known files, and the best named for each other quantity."""
    found = dict(known)
    for quantity in (quantity for quantity in NAMES if quantity not in known):
        own = {file: rank[0] for file, rank in ranks.items() if rank and rank[1] == quantity}
        best = [file for file in own if own[file] == min(own.values())]
        if len(best) > 1:
            raise InputError(
                f"{best[0].parent}: {listed(file.name for file in best)} could each hold the "
                f"{quantity}.\nName the one to import {NAMES[quantity][0]}.dat. "
                "If they are of several fleets, that file must be of all fleets together."
            )
        if best:
            found[quantity] = best[0]
    return found


def _listed_files(file: Path, files: list[Path]) -> list[Path]:
    """The files that an index file lists under its title and code. Any other file lists none."""
    by_name = {one.name.lower(): one for one in files}
    lines = [line for line in Lines(file).left[:40] if line.number > 2 and line.cells]
    names = {line: PureWindowsPath(line.text.strip(' \t,"')).name.lower() for line in lines}
    named = [by_name[name] for name in names.values() if name in by_name]
    if len(named) < 4:
        return []
    # The first eight are the stock's data. XSA's starting values of F may follow.
    for line in lines[1:8]:
        if names[line] not in by_name and re.fullmatch(r"\S+\.\w{1,3}", names[line]):
            line.refuse("the name of a file in this folder", "Add the file, or correct its name.")
    return named
