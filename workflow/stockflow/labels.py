"""When two labels, or two names of series, are the same."""

import unicodedata

INVISIBLE = str.maketrans("", "", "\N{ZERO WIDTH SPACE}\N{BYTE ORDER MARK}\N{SOFT HYPHEN}")


def fold(text: str) -> str:
    """Text without the differences of case, spacing and accent coding that typing brings."""
    return " ".join(unicodedata.normalize("NFKC", text).translate(INVISIBLE).split()).casefold()
