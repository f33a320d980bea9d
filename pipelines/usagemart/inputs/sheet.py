"""Finds the table in a CSV file, however a spreadsheet saved it."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import charset_normalizer

from usagemart.settings.providers import decode_marked

WINDOWS_CODE_PAGES = [f"cp{number}" for number in (*range(1250, 1259), 874, 932, 936, 949, 950)]
INVISIBLE = r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]"
NOTE_COLUMNS = ("note", "notes", "comment", "comments")
ALIASES = {
    **dict.fromkeys(["start", "start_date", "from_date", "valid_from"], "from"),
    **dict.fromkeys(["end", "end_date", "to_date", "valid_to", "until"], "to"),
    **dict.fromkeys(["e_mail", "user_email", "email_address"], "email"),
    "agent_id": "agent",
    "project_id": "project",
}


class BadLine(Exception):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


def read_rows(
    path: Path, columns: Sequence[str], required: Sequence[str], warn: Callable[[str], None]
) -> dict[int, dict[str, str]]:
    """Return the trimmed cells of each row by its line number. A missing cell is empty."""
    text = _decode(path, warn)
    delimiter, header_line, header = _find_header(text, columns)
    _check_header(header_line, header, columns, required)
    rows = {}
    for line, cells in _records(text, delimiter, strict=True, after=header_line):
        if _is_no_data(cells) or list(map(_name, cells)) == header:
            continue
        # Cells under no heading mean that a separator inside a value has shifted the row.
        if any(cells[len(header) :]) or any(
            cell for name, cell in list(zip(header, cells, strict=False))[1:] if not name
        ):
            raise BadLine(
                line, f"a cell has no heading. Put quotes around values with {delimiter!r}"
            )
        by_name = dict(zip(header, cells, strict=False))
        rows[line] = {name: by_name.get(name, "") for name in columns}
    return rows


def _is_no_data(cells: list[str]) -> bool:
    """Say whether a row is blank, a comment, or a line of totals."""
    filled = [cell for cell in cells if cell]
    if not filled or cells[0].startswith("# "):
        return True
    is_labelled = re.fullmatch(r"(grand )?(totals?|sum):?", filled[0], re.IGNORECASE)
    return bool(is_labelled) and not any(map(str.isalpha, "".join(filled[1:])))


def _decode(path: Path, warn: Callable[[str], None]) -> str:
    content = path.read_bytes()
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise BadLine(1, "this is a workbook. Save it as CSV UTF-8")
    text = decode_marked(content)
    if text is None:
        encoding = _code_page(content)
        text = content.decode(encoding, errors="replace")
        if re.search(r"[^\x00-\x7f€£¥\u00a0]", text):
            warn(f"{path.name} was read as {encoding}. If names look wrong, save it as CSV UTF-8.")
    return unicodedata.normalize("NFC", text).rstrip("\x1a\0")


def _code_page(content: bytes) -> str:
    """Take the Western code page unless it makes nonsense: a short text is hard to guess from."""
    western = content.decode("cp1252", errors="replace")
    if not re.search(r"[\ufffd‰ƒ†‡]|[À-ÿ]{3}|[a-zÀ-ÿ][¡-¬¯-³µ-¿]|[£¥][a-zÀ-ÿ]", western):
        return "cp1252"
    foreign = b" ".join(cell for cell in re.split(rb"[,;\t\r\n]", content) if not cell.isascii())
    guess = charset_normalizer.from_bytes(foreign, cp_isolation=WINDOWS_CODE_PAGES).best()
    return guess.encoding if guess else "cp1252"


def _records(
    text: str, delimiter: str, strict: bool = False, after: int = 0
) -> Iterator[tuple[int, list[str]]]:
    lines = io.StringIO(text, newline=None).readlines()[after:]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = after + 1
    try:
        for cells in reader:
            if strict and "".join(lines[line - after - 1 : reader.line_num]).count('"') % 2:
                raise BadLine(line, "a quote is not closed")
            yield line, [_trim(cell) for cell in cells]
            line = after + reader.line_num + 1
    except csv.Error as error:
        raise BadLine(line, str(error)) from None


def _find_header(text: str, columns: Sequence[str]) -> tuple[str, int, list[str]]:
    """Return the separator and the line that give the most known headings, and the headings."""
    candidates = [
        (delimiter, line, list(map(_name, cells)))
        for delimiter in ",;\t|"
        for line, cells in _records(text, delimiter)
    ]
    best = max(candidates, key=lambda found: len({*found[2]} & {*columns}), default=None)
    if best is None or len({*best[2]} & {*columns}) < 2:
        raise BadLine(1, f"no line has the headings {', '.join(columns)}")
    return best


def _check_header(
    line: int, header: list[str], columns: Sequence[str], required: Sequence[str]
) -> None:
    absent = [name for name in columns if name not in header]
    unknown = [name for name in header if name and name not in (*columns, *NOTE_COLUMNS)]
    if twice := [name for name in columns if header.count(name) > 1]:
        raise BadLine(line, f"the column {twice[0]} is there twice")
    # A column of the user's own is fine, unless it might be one of ours under another name.
    if unknown and absent:
        raise BadLine(line, f"unknown column {unknown[0]!r}. Is it {' or '.join(absent)}?")
    if missing := [name for name in required if name in absent]:
        raise BadLine(line, f"the column {missing[0]} is missing")


def _trim(cell: str) -> str:
    """Drop invisible characters, and Excel's two ways of marking a cell as text."""
    cell = " ".join(re.sub(INVISIBLE, "", cell).split())
    return re.sub(r"""^="(.*)"$|^'(?!.*'$)""", lambda found: found[1] or "", cell)


def _name(heading: str) -> str:
    name = re.sub(r"\W+", "_", unicodedata.normalize("NFKC", heading).lower()).strip("_")
    return ALIASES.get(name, name)
