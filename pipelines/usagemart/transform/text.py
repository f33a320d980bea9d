"""Compares and merges text files, whatever line ends or byte-order mark an editor gave them."""

from codecs import BOM_UTF8
from collections.abc import Sequence
from difflib import SequenceMatcher

from merge3 import Merge3

Lines = Sequence[bytes]


def is_same(one: bytes | None, other: bytes | None) -> bool:
    if one is None or other is None:
        return one is other
    return one == other or _lines(one) == _lines(other)


def likeness(one: bytes, other: bytes) -> float:
    """Return how much of their words two texts share, from 0 to 1."""
    return SequenceMatcher(None, one.split(), other.split(), autojunk=False).ratio()


def merged(base: bytes, edited: bytes, new: bytes) -> bytes | None:
    """Return the text with the changes of both, saved as `edited` is. A conflict gives None."""
    lines: list[bytes] = []
    for _, *sides in Merge3(_lines(base), _lines(edited), _lines(new)).merge_groups():
        group = sides[0] if len(sides) == 1 else _merged_neighbours(*sides)
        if group is None:
            return None
        lines += group
    end = b"\r\n" if b"\r\n" in edited else b"\n"
    return BOM_UTF8 * edited.startswith(BOM_UTF8) + b"".join(line + end for line in lines)


def _merged_neighbours(base: Lines, edited: Lines, new: Lines) -> Lines | None:
    """An edit within a line that we kept is no conflict, even if we changed the next one."""
    if len(edited) != len(base):
        return None
    blocks = SequenceMatcher(None, base, new, autojunk=False).get_matching_blocks()
    kept = {block.a + n: block.b + n for block in blocks for n in range(block.size)}
    lines = list(new)
    for number, line in enumerate(edited):
        if line != base[number]:
            if number not in kept:
                return None
            lines[kept[number]] = line
    return lines


def _lines(content: bytes) -> list[bytes]:
    return content.removeprefix(BOM_UTF8).rstrip().splitlines()
