"""Tells how a file's text is encoded."""

import codecs
import re

import charset_normalizer

WINDOWS_CODE_PAGES = [f"cp{number}" for number in (*range(1250, 1259), 874, 932, 936, 949, 950)]
UTF_8 = "utf-8-sig"


def unicode_encoding(start: bytes) -> str:
    """Return the encoding that a byte-order mark or a zero byte shows, or else UTF-8."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in start[:2]:
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return UTF_8


def decode_marked(content: bytes) -> str | None:
    """Decode text that starts with a byte-order mark or is valid UTF-8; otherwise give None."""
    try:
        return content.decode(unicode_encoding(content)).lstrip("\ufeff")
    except UnicodeError:
        return None


def encoding_of(content: bytes) -> str:
    """Return the encoding of a file, or of its start. Damaged UTF-8 is still UTF-8."""
    if (encoding := unicode_encoding(content)) != UTF_8 or content.startswith(codecs.BOM_UTF8):
        return encoding
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(content, final=True)
    # A code page would garble every name for the sake of a stray byte.
    stray = text.count("\ufffd") - content.count("\ufffd".encode())
    if not stray or len(re.findall(r"[^\x00-\x7f\ufffd]", text)) > 3 * stray:
        return UTF_8
    return _code_page(content)


def code_page_warning(text: str, encoding: str) -> str | None:
    """A code page has to be guessed, which matters only if names depend on it."""
    if encoding.startswith("utf") or not re.search(r"[^\x00-\x7f€£¥\u00a0]", text):
        return None
    return f"was read as {encoding}. If names look wrong, save it as CSV UTF-8"


def _code_page(content: bytes) -> str:
    """Take the Western code page unless it makes nonsense: a short text is hard to guess from."""
    western = content.decode("cp1252", errors="replace")
    if not re.search(r"[\ufffd‰ƒ†‡]|[À-ÿ]{3}|[a-zÀ-ÿ][¡-¬¯-³µ-¿]|[£¥][a-zÀ-ÿ]", western):
        return "cp1252"
    foreign = b" ".join(cell for cell in re.split(rb"[,;\t\r\n]", content) if not cell.isascii())
    guess = charset_normalizer.from_bytes(foreign, cp_isolation=WINDOWS_CODE_PAGES).best()
    encoding = guess.encoding if guess else "cp1252"
    if encoding not in ("cp932", "cp949", "cp950", "gbk"):
        return encoding
    # A few words of Russian, or of Chinese, also pass for Korean.
    words = re.findall(rb"[\x80-\xff]+", foreign)
    if all(re.fullmatch(rb"[\xc0-\xdf]?[\xe0-\xff]+", word) for word in words):
        return "cp1251"
    has_hanja = re.search(r"[\u4e00-\u9fff]", foreign.decode("cp949", errors="replace"))
    return "gbk" if encoding == "cp949" and has_hanja else encoding
