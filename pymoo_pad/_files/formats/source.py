"""A file's bytes and lines, unpacked and decoded.

Every reader gets its file through `Source`, which goes through it block by block. So a large file
is never in memory all at once, unless the reader asks for that.
"""

import codecs
import gzip
import io
import os
import re
import unicodedata
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from pymoo_pad._base.errors import InputError
from pymoo_pad._base.names import INVISIBLE
from pymoo_pad._files.formats.code_pages import check_western
from pymoo_pad._files.formats.xml_encoding import xml_encoding

PathLike = str | os.PathLike[str]

#: The limit on a file's unpacked size. It allows the largest matrix about 30 characters a cell.
MOST_BYTES = 2**33
#: The bytes that are read at a time. The first block, the head, tells a file's format.
_BLOCK_BYTES = 2**21
#: The bytes at a file's start in which UTF-16 without a byte-order mark is looked for.
_UTF16_SAMPLE_BYTES = 2000
#: The most characters of a library's error message that the user is shown.
_LONGEST_CAUSE = 200

_GZIP_START = b"\x1f\x8b"
#: UTF-32 comes first, because its little-endian mark begins like that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CARRIAGE_RETURNS = re.compile(r"\r+\n?")
#: Zero bytes and DOS's end-of-file character, which may follow the text.
_PADDING = "\0\x1a"


def _evident_encoding(head: bytes) -> str | None:
    """The encoding that a file shows by its byte-order mark or its zero bytes, if any."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    # In UTF-16, every digit has a zero byte. More than a fifth of zeros are taken to show it.
    sample = head[:_UTF16_SAMPLE_BYTES]
    if 5 * sample.count(0) > len(sample):
        zeros_come_second = sample[1::2].count(0) > sample[::2].count(0)
        return "utf-16-le" if zeros_come_second else "utf-16-be"
    return None


def _end_of_last_line(text: str) -> int:
    """The position after the last whole line in a block of text, or 0 if it has none."""
    if "\n" in text:
        return text.rfind("\n") + 1
    # A carriage return at the very end may belong to a line feed in the next block.
    return text.rstrip("\r").rfind("\r") + 1


class Source:
    """A file that can be read several times, and is unpacked on the way if it is gzipped.

    An encoding that the file itself shows, by a byte-order mark or an XML declaration, outranks the
    argument `encoding`.

    Attributes:
        name: The path as it was given, for messages.
        stem: The file's name without its folder and its endings.
        head: The first block of its unpacked bytes.
    """

    def __init__(self, path: PathLike, encoding: str | None = None) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"give each file's path as an argument of its own, got {path!r}")
        self.name = os.fspath(path)
        self._path = Path(path)
        self.stem = Path(self._path.name.removesuffix(".gz")).stem
        # A pipe gives its bytes only once, so they are kept.
        self._piped = None if self._path.is_file() else self._path.read_bytes()
        with self.open() as file:
            self.head: bytes = file.read(_BLOCK_BYTES)
        self._known_encoding = _evident_encoding(self.head) or xml_encoding(
            self.head, self.blocks, self.name, told=encoding
        )

    @property
    def is_large(self) -> bool:
        """Whether the file may go on beyond its head."""
        return len(self.head) == _BLOCK_BYTES

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """Open the unpacked bytes. A fault in unpacking them is raised as an InputError."""
        with self._path.open("rb") if self._piped is None else io.BytesIO(self._piped) as file:
            is_packed = file.read(len(_GZIP_START)) == _GZIP_START
            file.seek(0)
            unpacked: Any = gzip.GzipFile(fileobj=file) if is_packed else file
            try:
                yield unpacked
            except (EOFError, gzip.BadGzipFile, zlib.error) as error:
                cause = f"the gzip file is truncated or damaged ({error})"
                raise InputError.at(self.name, cause) from None

    def blocks(self) -> Iterator[bytes]:
        """The unpacked bytes, a block at a time."""
        with self.open() as file:
            while block := file.read(_BLOCK_BYTES):
                yield block

    def check_size(self, most: int = MOST_BYTES) -> None:
        """Refuse a file that unpacks to more than `most` bytes."""
        size = 0
        for block in self.blocks():
            size += len(block)
            if size > most:
                raise InputError.at(self.name, f"too large: over {most / 2**30:g} GiB unpacked")

    def glimpse(self) -> str:
        """The head as text. Letters may be wrong, but it is good enough to tell the format."""
        text = self.head.decode(self._known_encoding or "utf-8", errors="replace")
        return _CARRIAGE_RETURNS.sub("\n", text).lstrip("\ufeff")

    def lines(self, *, names_matter: bool = True) -> Iterator[str]:
        """The file's lines. Each ends in a line feed, except perhaps the last.

        Unless `names_matter`, text that is not UTF-8 is taken as Windows-1252 without a check.
        """
        decoder = codecs.getincrementaldecoder(self._encoding(names_matter))(errors="replace")
        unfinished: list[str] = []  # The pieces of a line that goes on in the next block.
        for block in self.blocks():
            text = decoder.decode(block)
            end = _end_of_last_line(text)
            if end:
                whole_lines = "".join([*unfinished, text[:end]])
                yield from io.StringIO(self._cleaned(whole_lines))
                unfinished = []
            unfinished.append(text[end:])
        rest = "".join(unfinished).rstrip(_PADDING)
        yield from io.StringIO(self._cleaned(rest))

    def text(self, *, names_matter: bool = True) -> str:
        """All that `lines` gives, as one text."""
        return "".join(self.lines(names_matter=names_matter))

    def _encoding(self, names_matter: bool) -> str:
        """The known encoding, or else UTF-8, or else Windows-1252. It tries the whole file."""
        encoding = self._known_encoding or "utf-8"
        decoder = codecs.getincrementaldecoder(encoding)()
        line = 1
        try:
            for block in self.blocks():
                line += decoder.decode(block).count("\n")
            decoder.decode(b"", final=True)
        except UnicodeError as error:
            # Only its subclass UnicodeDecodeError says where the fault is.
            faulty_block = getattr(error, "object", b"?")
            position = getattr(error, "start", 0)
            line += faulty_block.count(b"\n", 0, position)
            if self._known_encoding:
                raise InputError.at(self.name, f"not valid {encoding}: {error}", line) from None
            is_binary = b"\0" in self.head.rstrip(b"\0")  # `_cleaned` has the message for that.
            if names_matter and not is_binary:
                check_western(self.blocks(), self.name, line, byte=faulty_block[position])
            return "cp1252"
        return encoding

    def _cleaned(self, text: str) -> str:
        """The text in one Unicode form, with one kind of line end and nothing invisible."""
        if "\0" in text:
            cause = "not a text file, and of other files only .npy and .xlsx can be read"
            raise InputError.at(self.name, cause)
        if not text.isascii():
            text = unicodedata.normalize("NFC", text.translate(INVISIBLE))
        return _CARRIAGE_RETURNS.sub("\n", text) if "\r" in text else text


def sheet_source(name: str, title: str) -> str:
    """The source by which errors name a sheet of this workbook."""
    return f"{name}, sheet {title!r}"


def _is_about(error: Exception, name: str) -> bool:
    """Is this an InputError whose source is this file, or a `sheet_source` in it?"""
    if not isinstance(error, InputError) or error.source is None:
        return False
    return error.source == name or error.source.startswith(f"{name}, sheet ")


@contextmanager
def damage_as_error(name: PathLike, what: str) -> Iterator[None]:
    """Turn any failure inside into an InputError that says the file is not a readable `what`.

    A library's parser may fail on a damaged file in any way. An InputError about this file has a
    better message already, so it passes unchanged, and so does a lack of memory.
    """
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        if _is_about(error, os.fspath(name)):
            raise
        one_line = " ".join(str(error).split())
        cause = one_line[:_LONGEST_CAUSE] or type(error).__name__
        raise InputError.at(name, f"not a readable {what} ({cause})") from None
