"""From a file's bytes to its text."""

import codecs
import re

from stockflow.errors import InputError

# Western words seldom hold three accented letters in a row. Other alphabets, misread, do.
OTHER_ALPHABET = re.compile(rb"[\x80-\x9f\xa1-\xff]{3}|[\x81\x8d\x8f\x90\x9d]")
UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]")


def decode(content: bytes, encoding: str | None, file: str, setting: str) -> str:
    """Unicode where the bytes are that; otherwise `encoding`, or Windows-1252 if it is Western."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16")
    if b"\0" in content[:2]:
        return content.decode("utf-16-be" if content[0] == 0 else "utf-16-le")
    if b"\0" in content:
        raise ValueError("it is not text")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
    if encoding is None and (OTHER_ALPHABET.search(content) or UTF8_LETTER.search(content)):
        raise InputError(
            f"{file}, row {line}: the text is neither all UTF-8 nor all Windows-1252.\n"
            f"Save it as UTF-8, or name its code page under {setting}.encoding, such as cp1251."
        )
    return content.decode(encoding or "cp1252")
