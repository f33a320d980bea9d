"""SQL for the cells of a file's row, by heading. A cell that cannot be read fails the query."""

import re
from collections.abc import Collection, Iterable
from functools import cached_property

from usagemart.quoting import literal
from usagemart.sources.bills.reading.sheets import Sheet
from usagemart.sources.bills.records import BadBill
from usagemart.sources.bills.sections import Rules, Section, plain

DECIMAL = "decimal(38, 18)"
# How a query's error carries the row and the cause.
FAILURE = re.compile(r"bad cell in row (\d+): (.*)", re.DOTALL)
PARTS = {"mdy": r"\3-\1-\2", "dmy": r"\3-\2-\1", "ymd": r"\1-\2-\3"}
MONTH = r"20\d\d-\d\d|[A-Za-z]+[-, ]+20\d\d"
READERS = {".": "with_point", ",": "with_comma", None: "with_either"}


class Cells:
    """Each method takes a column's possible headings, and uses the first that has a value."""

    def __init__(
        self, sheet: Sheet, settings: Section, rules: Rules, is_lenient: bool = False
    ) -> None:
        self.settings = settings
        # The columns that the SQL so far reads.
        self.used: set[str] = set()
        self._sheet, self._rules, self._is_lenient = sheet, rules, is_lenient

    @property
    def headings(self) -> list[str]:
        return self._sheet.headings

    @property
    def lines_above(self) -> list[str]:
        """The lines above the headings, where a report may give its period or currency."""
        return self._sheet.head.splitlines()[: self._sheet.above]

    def has(self, heading: str) -> bool:
        return plain(heading) in map(plain, self._sheet.headings)

    def text(self, *headings: str, required: bool = False) -> str:
        found = [self._text(n) for n in self._find(headings)]
        return self._first(found, "varchar", headings, required)

    def number(
        self,
        *headings: str,
        required: bool = False,
        words: Collection[str] = (),
        type: str = DECIMAL,
    ) -> str:
        """`words` may stand in place of a number, in any case, and give NULL."""
        found = [self._number(n, words, type) for n in self._find(headings)]
        return self._first(found, type, headings, required)

    def moment(
        self,
        *headings: str,
        required: bool = False,
        order: str | None = None,
        usual_order: str | None = None,
        epoch: bool = False,
    ) -> str:
        """A UTC timestamp. With `epoch`, a number is the seconds since 1970.

        For a date such as 6/1/26, the file's section and its other dates decide. Next comes
        `order`, which the vendor itself writes, then the general setting, and last `usual_order`.
        """
        order = order or self._rules.date_order or usual_order
        found = [self._moment(n, order, epoch) for n in self._find(headings)]
        return self._first(found, "timestamp", headings, required)

    def month_end(self, heading: str) -> str:
        """When the month ends, if a cell such as 2026-06 or June 2026 names a month and no day."""
        is_month = f"regexp_full_match({self.text(heading)}, '{MONTH}')"
        return f"case when {is_month} then {self.moment(heading)} + interval 1 month end"

    def tag(self, key: str | None, *headings: str) -> str:
        found = [self._tag(n, key) for n in self._find(headings)] if key else []
        return self._first(found, "varchar", headings, required=False)

    def raw(self, *headings: str) -> list[str]:
        """The columns as they are, or those of them that hold text."""
        return [f"c{n}" for n in self._find(headings) if self._type(n) == "VARCHAR"]

    def bad(self, cause: str, value: str | None = None) -> str:
        """Fail the file at this row. `value` is SQL for what to quote before the cause."""
        quoted = f"'''' || left({value}::varchar, 60) || ''' ' || " if value else ""
        message = f"'bad cell in row ' || row_number || ': ' || {quoted}{literal(cause)}"
        return "null" if self._is_lenient else f"error({message})"

    def checked(self, value: str, condition: str, cause: str) -> str:
        """Fail the file unless a condition holds, in which {} stands for the value."""
        bad = self.bad(cause, f"({value})")
        return f"case when not ({condition.format(value)}) then {bad} else {value} end"

    def _find(self, headings: Iterable[str]) -> list[int]:
        positions, sheet = [], self._sheet
        for heading in headings:
            # In JSON a key may first appear on any line.
            if sheet.kind in ("newline_delimited", "array") and not self.has(heading):
                sheet.headings.append(heading)
            found = [n for n, name in enumerate(sheet.headings) if plain(name) == plain(heading)]
            if len(found) > 1:
                raise BadBill(f"the column {heading} is there twice")
            positions += found
        self.used |= {f"c{n}" for n in positions}
        return positions

    def _first(self, found: list[str], type: str, headings: tuple[str, ...], required: bool) -> str:
        if required and not found:
            raise BadBill(f"the column {headings[0]} is missing")
        last = self.bad(f"{next(filter(self.has, headings), '')} is empty") if required else "null"
        return f"coalesce({', '.join([*found, last])})::{type}"

    def _type(self, n: int) -> str:
        return self._sheet.types[n] if self._sheet.types else "VARCHAR"

    def _text(self, n: int) -> str:
        is_nested = self._type(n).endswith("]") or self._type(n).startswith(("MAP", "STRUCT"))
        cell = f"to_json(c{n})" if is_nested else f"c{n}"
        return f"nullif(nullif(trim({cell}::varchar), ''), 'NULL')"

    def _or_bad(self, n: int, quick: str, slow: str, cause: str, blank: str = "false") -> str:
        bad = self.bad(f"in {self._sheet.headings[n]} {cause}", f"c{n}")
        is_blank = f"c{n} is null or {self._text(n)} is null or {blank}"
        return f"coalesce({quick}, case when {is_blank} then null else coalesce({slow}, {bad}) end)"

    def _number(self, n: int, words: Collection[str], type: str) -> str:
        quick, slow, cause = f"try_cast(c{n} as {type})", f"c{n}::varchar", "is not a number"
        if self._type(n) in ("DOUBLE", "FLOAT"):
            quick = f"from_double(c{n})::{type}"
        elif self._type(n) == "VARCHAR":
            mark = self._decimal_mark(n)
            slow = f"{READERS[mark]}(without_sign(c{n}))"
            cause += "" if mark else ", or needs the setting decimal_mark"
            if mark == "," or (not mark and self._sheet.delimiter == ";"):
                quick = "null"
        is_word = " or ".join(f"lower(trim(c{n}::varchar)) = {literal(w.lower())}" for w in words)
        return self._or_bad(n, quick, f"try_cast({slow} as {type})", cause, is_word or "false")

    def _decimal_mark(self, n: int) -> str | None:
        cells = "\n".join(row[n] for row in self._sheet.sample if n < len(row))
        cells = re.sub(r"(?m)^.*\d[eE][-+]?\d+$", "", cells)
        shown = [
            mark
            for mark, other in [(".", ","), (",", ".")]
            if re.search(
                rf"[{mark}](\d\d?|\d{{4,}})(?![\d.,])|(\b0|\d{{4}}|[{other}]\d{{3}})[{mark}]\d",
                cells,
            )
        ]
        if "decimal_mark" in self.settings:
            return str(self.settings["decimal_mark"])
        if shown:
            return shown[0]
        # A vendor's own file has points, whatever the user's spreadsheets have.
        is_users = "date" in self.settings or self._sheet.delimiter == ";"
        return (self._rules.decimal_mark if is_users else None) or ("." if "$" in cells else None)

    def _moment(self, n: int, vendors_order: str | None, epoch: bool) -> str:
        type, cause, slow = self._type(n), "is not a date", "null"
        if type.startswith(("TIMESTAMP", "DATE")):
            quick = f"make_timestamp(epoch_us(c{n}))"
        else:
            quick = f"from_iso(c{n}::varchar)"
            if epoch:
                quick = f"coalesce(from_epoch(c{n}::varchar), {quick})"
            order = self.settings.get("date_order") or self._shown_order
            if order := order or vendors_order:
                slow = f"from_local(c{n}::varchar, '{PARTS[order]}')"
            else:
                cause = 'is not a date, or needs the setting date_order = "mdy" or "dmy"'
        return self._or_bad(n, quick, slow, cause)

    @cached_property
    def _shown_order(self) -> str | None:
        day_first = re.compile(r"(1[3-9]|2\d|3[01])[-/.](0?\d|1[0-2])[-/.](20\d\d|\d\d)( |$)")
        month_first = re.compile(r"(0?\d|1[0-2])[-/.](1[3-9]|2\d|3[01])[-/.](20\d\d|\d\d)( |$)")
        cells = {cell for row in self._sheet.sample for cell in row}
        orders = {"dmy": day_first, "mdy": month_first}
        shown = [order for order, pattern in orders.items() if any(map(pattern.match, cells))]
        # 26/10/05 shows nothing to someone who puts the year first.
        return shown[0] if len(shown) == 1 and self._rules.date_order != "ymd" else None

    def _tag(self, n: int, key: str) -> str:
        if self._type(n).startswith("MAP"):
            same = f"lambda tag: lower(tag.key) = lower({literal(key)})"
            any_case = f"list_filter(map_entries(c{n}), {same})[1].value"
            return f"nullif(trim(coalesce(c{n}[{literal(key)}], {any_case})::varchar), '')"
        tags = f"braced({f'c{n}' if self._type(n) == 'VARCHAR' else self._text(n)})"
        bad = self.bad(f"in {self._sheet.headings[n]} is not JSON", f"c{n}")
        return (
            f"case when json_valid({tags}) then nullif(trim(tag_in({tags}, {literal(key)})), '') "
            f"when {self._text(n)} is not null then {bad} end"
        )
