"""The encoding that an XML file declares, as far as its bytes bear it out."""

import codecs
import re
from collections.abc import Callable, Iterable

from pymoo_pad._base.errors import InputError
from pymoo_pad._files.account import Account
from pymoo_pad._files.hints import option

_DECLARATION = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""")
_DECLARATION_START = "<?xml"


def xml_encoding(
    head: bytes, blocks: Callable[[], Iterable[bytes]], source: str, told: str | None
) -> str | None:
    """The encoding that a file without a byte-order mark declares, or else the user's, if any.

    A file that was saved anew often keeps its old declaration. So where the bytes speak against the
    declaration, the user's encoding counts.
    """
    match = _DECLARATION.match(head)
    if not match:
        return told
    declared = match[1].decode()
    is_utf8 = _decodes(blocks(), "utf-8")
    try:
        encoding = codecs.lookup(declared).name
        could_declare_it = _DECLARATION_START.encode(encoding) == _DECLARATION_START.encode()
    except (LookupError, UnicodeError):
        if told or is_utf8:
            return told
        cause = f"it declares the unknown encoding {declared!r}; give {option('encoding', 'NAME')}"
        raise InputError.at(source, cause) from None
    if encoding == "iso8859-1" and _decodes(blocks(), "cp1252"):
        encoding = "cp1252"  # Windows puts letters and quotes where Latin-1 has control codes.
    if not could_declare_it or not _decodes(blocks(), encoding):
        return told
    if is_utf8 and encoding != "utf-8" and not _decodes(blocks(), "ascii"):
        if not told:
            Account(source).warn(
                f"it declares the encoding {declared}, but looks like UTF-8 and is read so; say "
                f"which with {option('encoding', 'utf-8', declared)}"
            )
        return told
    return encoding


def _decodes(blocks: Iterable[bytes], encoding: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for block in blocks:
            decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeError:
        return False
    return True
