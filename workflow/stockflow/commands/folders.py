"""Making a working folder."""

from pathlib import Path

from stockflow.errors import InputError, listed, suggestion
from stockflow.locations import HOME, STARTER
from stockflow.writing import replacing

SNAKEFILE = """\
# The rules are those of the installed stockflow. Add your own below.

from stockflow.locations import SNAKEFILE


include: SNAKEFILE


rule reports:
    default_target: True
    input:
        rules.all.input,
"""
LIST = """\
# The assessments that `snakemake` runs. Paths start from the folder above this one.
assessments:
  - {settings}
"""
README = """\
# A stockflow working folder

```sh
stockflow check {settings}
snakemake --cores 2
```

The first command lists any problems, and the second writes `results/{name}/report.html`.

| Path | Holds |
|---|---|
| `config/config.yaml` | The list of assessments to run |
| `{settings}` | The assessment. Editors can complete its keys from the schema beside it |
| `resources/` | Its data |
| `profiles/` | Settings for this machine, SLURM and PBS |
| `results/` | All that a run makes. Each assessment's `confidential/` holds single records |
"""


def examples() -> list[str]:
    """The names of the shipped assessments."""
    return sorted(file.stem for file in (HOME / "config").glob("*.yaml") if file.stem != "config")


def make_folder(folder: Path, example: str | None = None) -> str:
    """Write the folder's files, replacing none. Returns the assessment's path within it."""
    if example is not None and example not in examples():
        raise InputError(f'There is no example "{example}". {suggestion(example, examples())}')
    name, source = (example, HOME) if example else ("my_stock", STARTER)
    return write_folder(
        folder, name, _read(source, f"config/{name}.yaml", f"resources/{name}/**/*")
    )


def write_folder(folder: Path, name: str, own: dict[str, bytes]) -> str:
    """The same for an assessment's own files, by their paths within the folder."""
    settings = f"config/{name}.yaml"
    texts = {
        "Snakefile": SNAKEFILE,
        "config/config.yaml": LIST.format(settings=settings),
        "README.md": README.format(settings=settings, name=name),
        ".gitignore": "/results/\n/archives/\n.snakemake/\n",
    }
    files = {path: text.encode() for path, text in texts.items()}
    files |= own | _read(HOME, "config/*.json", "profiles/**/*")
    # A folder that is a repository already keeps these.
    for path in ("README.md", ".gitignore"):
        if (folder / path).exists():
            del files[path]
    _refuse_clashes(folder, files)
    for path, content in files.items():
        if not (folder / path).exists():
            with replacing(folder / path) as partial:
                partial.write_bytes(content)
    return settings


def _read(source: Path, *patterns: str) -> dict[str, bytes]:
    files = sorted(file for pattern in patterns for file in source.glob(pattern) if file.is_file())
    return {file.relative_to(source).as_posix(): file.read_bytes() for file in files}


def _refuse_clashes(folder: Path, files: dict[str, bytes]) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder.")
    clashes = [
        path
        for path, content in files.items()
        if (there := folder / path).exists() and (there.is_dir() or there.read_bytes() != content)
    ]
    if clashes:
        raise InputError(
            f"{folder} has its own {listed(clashes)}, so nothing was written.\n"
            "Name another folder, or move those away."
        )
