"""Takes the one table out of a zip archive, as AWS packs each part of a report."""

import shutil
from pathlib import Path, PurePosixPath
from zipfile import BadZipFile, ZipFile

from usagemart.sources.bills.records import BadBill
from usagemart.spreadsheets.workbooks import MAIN_PARTS

# What lies beside a table, and is none.
OTHER_SUFFIXES = (".pdf", ".md", ".png", ".jpg", ".ini", ".db")


def unzipped(path: Path, target: Path, most_gb: int) -> Path:
    """Return where the archive's table now is. A workbook stays where it is."""
    try:
        with ZipFile(path) as archive:
            if any(name in MAIN_PARTS for name in archive.namelist()):
                return path
            tables = [part for part in archive.infolist() if _is_table(part.filename)]
            if len(tables) != 1:
                names = ", ".join(part.filename for part in tables[:3]) + ", …" * (len(tables) > 3)
                held = f"{len(tables)} files ({names})" if tables else "no table"
                raise BadBill(f"it is a zip archive that holds {held}. Unpack it")
            if tables[0].flag_bits & 1:
                raise BadBill("it is a zip archive with a password. Unpack it")
            # No more is unpacked than the size that the archive gives.
            if tables[0].file_size > most_gb * 10**9:
                raise BadBill(f"unpacked, it is over the limit of {most_gb} GB")
            with archive.open(tables[0]) as packed, target.open("wb") as file:
                shutil.copyfileobj(packed, file, 1 << 20)
    except BadZipFile as error:
        raise BadBill(f"it is cut off or damaged ({error}). Copy it again") from None
    except NotImplementedError as error:
        raise BadBill(f"it is a zip archive of a rare kind ({error}). Unpack it") from None
    return target


def _is_table(name: str) -> bool:
    path = PurePosixPath(name)
    is_hidden = any(part.startswith((".", "__MACOSX")) for part in path.parts)
    return not (is_hidden or name.endswith("/") or path.suffix.lower() in OTHER_SUFFIXES)
