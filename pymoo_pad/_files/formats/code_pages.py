"""Whether text that is not UTF-8 may be taken as Windows-1252, the Western code page.

Nearly any bytes decode under any code page, so only the result can tell. Under the right one, the
letters beyond ASCII look like parts of words, and all belong to one language.
"""

import re
import warnings
from collections.abc import Iterable

from pymoo_pad._base.errors import InputError
from pymoo_pad._files.hints import option

#: The letters beyond ASCII of each language that is written in Windows-1252.
_WESTERN_ALPHABETS = (
    "äöüßé",  # German
    "àâæçéèêëîïôœùûüÿ",  # French
    "áéíñóúüàèòçï",  # Spanish and Catalan
    "áâãàçéêíóôõú",  # Portuguese
    "àèéìòù",  # Italian
    "æøåéäö",  # Danish, Norwegian and Swedish
    "áðéíóúýþæöø",  # Icelandic and Faroese
)
#: The same for the code pages that are easily mistaken for Windows-1252.
_OTHER_ALPHABETS = {
    "cp1250": (
        "áčďéěíňóřšťúůýžäĺľôŕ",  # Czech and Slovak
        "ąćęłńóśźż",  # Polish
        "áéíóöőúüű",  # Hungarian
        "čćđšž",  # Croatian and Slovene
        "ăâîşţ",  # Romanian
    ),
    "cp1254": ("çğıöşüâî",),  # Turkish
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),  # Lithuanian, Latvian
}
#: A byte beyond ASCII with the letters around it.
_WORD = re.compile(rb"[A-Za-z ]{0,20}[\x80-\xff][A-Za-z \x80-\xff]{0,40}")
#: A run of characters beyond ASCII, other than the no-break space.
_RUN = re.compile(r"[^\x00-\x7f\xa0]+")
#: A longer run is not Western. Raising it lets more text in other scripts pass as Western.
_LONGEST_RUN = 2
#: The symbols that Western text may have right beside a letter.
_USUAL_SYMBOLS = "\u2013\u2014\u2018\u2019«»“”€£°"
#: Western text rarely has these accents before a vowel. It is how "če" in cp1250 comes out.
_GRAVE_BEFORE_VOWEL = re.compile("[èìòù][aeiou]")
#: What a byte becomes that the code page does not define.
_UNDEFINED = "\ufffd"


def check_western(blocks: Iterable[bytes], source: str, line: int, byte: int) -> None:
    """Refuse text that cannot be Windows-1252, and warn if another code page reads better.

    `byte` is the first one that is not UTF-8, and `line` is its line.
    """
    words = _words_beyond_ascii(blocks)
    sample = b"\n".join(words)
    text = sample.decode("cp1252", "replace")
    other_page = _other_fitting_page(sample)
    if not _reads_as_western(text):
        from charset_normalizer import from_bytes

        guess = other_page or getattr(from_bytes(sample).best(), "encoding", "cp1250")
        cause = (
            f"byte {byte:#x} is not UTF-8, and the text does not read as Windows-1252; "
            f"name its code page, perhaps {option('encoding', guess)}"
        )
        raise InputError.at(source, cause, line)
    if other_page is None:
        return
    if not _is_one_language(text, _WESTERN_ALPHABETS) or _GRAVE_BEFORE_VOWEL.search(text):
        differing = (word for word in words if word.decode(other_page) != word.decode("cp1252"))
        example = next(differing).strip()
        warnings.warn(
            f"{source}, line {line}: read as Windows-1252, which gives "
            f"{example.decode('cp1252')!r}; for {example.decode(other_page)!r} use "
            f"{option('encoding', other_page)}",
            stacklevel=2,
        )


def _words_beyond_ascii(blocks: Iterable[bytes]) -> list[bytes]:
    """The words that have a byte beyond ASCII, each once, in the order of the file."""
    words: dict[bytes, None] = {}
    for block in blocks:
        if not block.isascii():
            words.update(dict.fromkeys(_WORD.findall(block)))
    return list(words)


def _reads_as_western(text: str) -> bool:
    """Is the text free of the signs of a wrong code page?

    Those are long runs of accents, undefined bytes, and symbols or capitals inside words.
    """
    for match in _RUN.finditer(text):
        run = match.group()
        start, end = match.span()
        before = text[max(start - 1, 0) : start]
        after = text[end : end + 1]
        if len(run) > _LONGEST_RUN or _UNDEFINED in run:
            return False
        if before.islower() and run[0].isupper():
            return False
        has_odd_symbol = any(not char.isalpha() and char not in _USUAL_SYMBOLS for char in run)
        if has_odd_symbol and (before.isalpha() or after.isalpha()):
            return False
    return True


def _is_one_language(text: str, alphabets: Iterable[str]) -> bool:
    """Does one of the alphabets have all the text's letters beyond ASCII?"""
    beyond_ascii = {char for char in text.lower() if not char.isascii()}
    letters = {char for char in beyond_ascii if char.isalpha() or char == _UNDEFINED}
    return any(letters <= set(alphabet) for alphabet in alphabets)


def _other_fitting_page(sample: bytes) -> str | None:
    """A code page under which the sample is in one language, and not as under Windows-1252."""
    western = sample.decode("cp1252", "replace")
    for page, alphabets in _OTHER_ALPHABETS.items():
        text = sample.decode(page, "replace")
        if text != western and _is_one_language(text, alphabets):
            return page
    return None
