"""Users' names as names of files."""

import hashlib
import re


def file_name(name: str) -> str:
    """A name that every file system keeps apart from other names."""
    safe = re.sub(r"[^a-z0-9_+.-]|^[.-]|\.$", "_", name.lower())[:120]
    return (
        safe
        if safe == name != ""
        else f"{safe or '_'}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"
    )
