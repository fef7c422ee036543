"""Bytes become text here, and nowhere else."""

from collections.abc import Sequence

#: In order of preference. UTF-16 needs its byte-order mark. Latin-1 takes the five bytes that Windows-1252 lacks.
ENCODINGS = ("utf_8", "utf_16", "cp1252", "latin_1")


def to_text(data: bytes, encodings: Sequence[str] = ENCODINGS) -> str:
    """The text without its byte-order mark, in the first of the `encodings` that gives the most plain characters.

    The library's own ranking is made for prose: it reads the `−2` of a UTF-8 file as `âˆ’2`.
    """
    from charset_normalizer import from_bytes

    matches = from_bytes(data, cp_isolation=list(encodings), threshold=float("inf"), preemptive_behaviour=False)
    texts = {encoding: str(match) for match in matches for encoding in match.could_be_from_charset}
    return max((texts[name] for name in encodings if name in texts), key=_plain_characters)


def _plain_characters(text: str) -> int:
    return len(text.encode("ascii", "ignore")) - 2 * text.count("\0")


def document_text(data: bytes) -> str:
    """A whole document, which may also be in the encoding that it declares, or in UTF-16 without a mark."""
    from charset_normalizer.utils import any_specified_encoding

    declared = any_specified_encoding(data) or "utf_8"
    return to_text(data, (*ENCODINGS[:2], declared, *ENCODINGS[2:], "utf_16_le", "utf_16_be"))


def decode(line: bytes) -> str:
    """A line or a field of a result file. A no-break space becomes a blank, which is what people will type for it."""
    return line.decode("ascii") if line.isascii() else to_text(line).replace("\xa0", " ")
