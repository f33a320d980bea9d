"""SQL for the cells of a file's row, by heading. A cell that cannot be read fails the query."""

import re
from collections.abc import Callable, Collection, Iterable

from usagemart.quoting import literal
from usagemart.sources.bills.reading import spellings
from usagemart.sources.bills.reading.sheets import Sheet
from usagemart.sources.bills.reading.spellings import Orders, Spellings
from usagemart.sources.bills.records import BadBill
from usagemart.sources.bills.sections import Rules, Section, plain

DECIMAL = "decimal(38, 18)"
# How a query's error carries the row and the cause.
FAILURE = re.compile(r"bad cell in row (\d+): (.*)", re.DOTALL)
# How it says that a column has to be read by its spellings after all.
NOT_PLAIN = re.compile(r"column (\d+) is not plain")
PLAIN_NUMBER = re.compile(r"-?\d+(\.\d+)?([eE][-+]?\d+)?")
PLAIN_MOMENT = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d[\d:.+-]*(Z| UTC)?)?")
EPOCH = re.compile(r"\d{9,10}(\.\d*)?")
NUMBER_SETTINGS = ("amount", "billed_amount", "quantity")
# Stands for the tag of a row whose tags cannot be read, until the reader has counted such rows.
NOT_JSON = "(not JSON)"
IF_EMPTY = {
    "timestamp": ". Give the row a date. If it is a total, list its label in total_labels",
    DECIMAL: (
        ", which is not taken for 0. Type 0 if the row is free, or download the file again once "
        "it has a price. If credits have a column of their own, move them here with a minus"
    ),
}


class Cells:
    """Each method takes a column's possible headings, and uses the first that has a value."""

    def __init__(
        self, sheet: Sheet, settings: Section, rules: Rules, is_lenient: bool = False
    ) -> None:
        self.settings = settings
        self._names = list(map(plain, sheet.headings))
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
        return plain(heading) in self._names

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
        orders = Orders(order, self._rules.date_order, usual_order)
        found = [self._moment(n, orders, epoch) for n in self._find(headings)]
        return self._first(found, "timestamp", headings, required)

    def month_end(self, heading: str) -> str:
        """When the month ends, if a cell such as 2026-06 or Jun-26 names a month and no day."""
        orders = Orders(general=self._rules.date_order)
        for n in self._find([heading]):
            if self._has_spellings(n) and (read := self._dates(n, orders, epoch=False)):
                is_month = f"from_iso(c{n}::varchar) is null and {read.of('is_month')} is not null"
                return f"case when {is_month} then {self.moment(heading)} + interval 1 month end"
        return "null::timestamp"

    def sign(self, *headings: str) -> str:
        """The currency that an amount such as €5 or 5 zł shows, as a key of `SIGNS`."""
        found = [
            f"case when to_number(c{n}) is null then {read.of('sign')} end"
            for n in self._find(headings)
            if self._type(n) == "VARCHAR" and (read := self._numbers(n, ()))
        ]
        return self._first(found, "varchar", headings, required=False)

    def tag(self, key: str | None, *headings: str) -> str:
        """A tag's value, or else `NOT_JSON` if the tags cannot be read."""
        columns = self._find(headings) if key else []
        found = [self._tag(n, str(key)) for n in columns] + [
            f"case when not json_valid(braced(c{n})) and trim(c{n}) not in ('', 'NULL') "
            f"then '{NOT_JSON}' end"
            for n in columns
            if self._type(n) == "VARCHAR"
        ]
        return self._first(found, "varchar", headings, required=False)

    def raw(self, *headings: str) -> list[str]:
        """The columns as they are, or those of them that hold text."""
        return [f"c{n}" for n in self._find(headings) if self._type(n) == "VARCHAR"]

    def bad(self, cause: str, value: str | None = None) -> str:
        """Fail the file at this row. `value` is SQL for what to quote before the cause."""
        return self._failure(literal(cause), value)

    def _failure(self, cause: str, value: str | None) -> str:
        quoted = f"'''' || left({value}::varchar, 60) || ''' ' || " if value else ""
        message = f"'bad cell in row ' || row_number || ': ' || {quoted}{cause}"
        return "null" if self._is_lenient else f"error({message})"

    def checked(self, value: str, condition: str, cause: str) -> str:
        """Fail the file unless a condition holds, in which {} stands for the value."""
        bad = self.bad(cause, f"({value})")
        return f"case when not ({condition.format(value)}) then {bad} else {value} end"

    def _find(self, headings: Iterable[str]) -> list[int]:
        positions = []
        for heading in headings:
            wanted = plain(heading)
            found = [n for n, name in enumerate(self._names) if name == wanted]
            if len(found) > 1:
                raise BadBill(f"the column {heading} is there twice")
            positions += found
        self.used |= {f"c{n}" for n in positions}
        return positions

    def _first(self, found: list[str], type: str, headings: tuple[str, ...], required: bool) -> str:
        if required and not found:
            raise BadBill(f"the column {headings[0]} is missing")
        cause = f"{next(filter(self.has, headings), '')} is empty"
        if "date" in self.settings:
            cause += IF_EMPTY.get(type, "")
        last = self.bad(cause) if required else "null"
        return f"coalesce({', '.join([*found, last])})::{type}"

    def _type(self, n: int) -> str:
        return self._sheet.types[n] if self._sheet.types else "VARCHAR"

    def _text(self, n: int) -> str:
        is_nested = self._type(n).endswith("]") or self._type(n).startswith(("MAP", "STRUCT"))
        cell = f"to_json(c{n})" if is_nested else f"c{n}"
        return f"trimmed({cell}::varchar)"

    def _has_spellings(self, n: int) -> bool:
        return not self._type(n).startswith(("TIMESTAMP", "DATE"))

    def _sample(self, n: int) -> set[str]:
        return {row[n].strip() for row in self._sheet.sample if n < len(row)} - {"", "NULL", "null"}

    def _looks_plain(self, n: int, is_plain: Callable[[str], object]) -> bool:
        """Say whether to try with no pass for spellings. The query tells if that was wrong."""
        may_skip = not self._is_lenient and n not in self._sheet.spelt
        return may_skip and all(map(is_plain, self._sample(n)))

    def _read(
        self, n: int, quick: str, read: Spellings | None, type: str, cause: str, blank: str = ""
    ) -> str:
        """SQL that reads a cell the quick way, or else by its spelling, or else fails."""
        rest = f"error('column {n} is not plain')"
        if read:
            why = f"coalesce({read.of('cause')}, {literal(cause)})"
            bad = self._failure(f"{literal(f'in {self._sheet.headings[n]} ')} || {why}", f"c{n}")
            rest = f"coalesce(try_cast({read.of('value')} as {type}), {bad})"
        is_blank = f"c{n} is null or trim(c{n}::varchar) in ('', 'NULL'){blank}"
        return f"coalesce({quick}, case when {is_blank} then null else {rest} end)"

    def _number(self, n: int, words: Collection[str], type: str) -> str:
        quick, cause = f"try_cast(c{n} as {type})", "is not a number"
        read: Spellings | None = Spellings(f"c{n}")
        if self._type(n) in ("DOUBLE", "FLOAT"):
            quick = f"from_double(c{n})::{type}, try_cast(c{n}::varchar as {type})"
        elif self._type(n) == "VARCHAR":
            read, is_quick = self._numbers(n, words), f"may_cast(c{n})"
            if read and read.misread:
                is_quick += f" and not regexp_full_match(c{n}, '{read.misread}')"
            if self.settings.get("decimal_mark") == ",":
                cause = "contradicts the setting decimal_mark = ','"
            quick = f"case when {is_quick} then {quick} end"
        is_word = "".join(f" or lower(trim(c{n}::varchar)) = {literal(w.lower())}" for w in words)
        return self._read(n, quick, read, type, cause, is_word)

    def _numbers(self, n: int, words: Collection[str]) -> Spellings | None:
        sheet, declared = self._sheet, self.settings.get("decimal_mark")
        # A vendor's own file has points, whatever the user's spreadsheets have.
        is_users = "date" in self.settings or sheet.delimiter == ";"
        assumed = self._rules.decimal_mark if is_users else None
        known = {word.lower() for word in words}
        has_points = (declared or assumed or ("," if sheet.delimiter == ";" else ".")) == "."
        pointed = (cell for cell in self._sample(n) if "." in cell)
        is_in_doubt = {bool(re.fullmatch(spellings.TWO_NUMBERS, cell)) for cell in pointed} == {
            True
        }
        if (
            has_points
            and not is_in_doubt
            and self._looks_plain(
                n, lambda cell: PLAIN_NUMBER.fullmatch(cell) or cell.lower() in known
            )
        ):
            return None
        named = {plain(self.settings[key]) for key in NUMBER_SETTINGS if key in self.settings}
        others = [k for k, name in enumerate(self._names) if not named or name in named]
        asked = (n, tuple(others), declared, assumed, not named)
        return sheet.remembered(asked, lambda: spellings.read_numbers(sheet, *asked))

    def _moment(self, n: int, orders: Orders, epoch: bool) -> str:
        if not self._has_spellings(n):
            quick = f"make_timestamp(epoch_us(c{n}))"
            return self._read(n, quick, Spellings(f"c{n}"), "timestamp", "is not a date")
        quick = f"from_epoch(c{n}::varchar), " * epoch + f"from_iso(c{n}::varchar)"
        return self._read(n, quick, self._dates(n, orders, epoch), "timestamp", "is not a date")

    def _dates(self, n: int, orders: Orders, epoch: bool) -> Spellings | None:
        if self._looks_plain(
            n, lambda cell: PLAIN_MOMENT.fullmatch(cell) or (epoch and EPOCH.fullmatch(cell))
        ):
            return None
        sheet, asked = self._sheet, (n, self.settings.get("date_order"), orders)
        return sheet.remembered(asked, lambda: spellings.read_dates(sheet, *asked))

    def _tag(self, n: int, key: str) -> str:
        # AWS writes the user's tag CostCenter as user:CostCenter, or as user_cost_center.
        words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", key).lower())
        name = literal(key)
        pattern = literal(f"(?i)(resource_?tags[/_])?user[:_]{'[^a-z0-9]?'.join(words)}")
        if self._type(n).startswith("MAP"):
            value = f"coalesce(c{n}[{name}], c{n}[best_key(map_keys(c{n}), {name}, {pattern})])"
            return f"nullif(trim({value}::varchar), '')"
        tags = f"braced({f'c{n}' if self._type(n) == 'VARCHAR' else self._text(n)})"
        value = f"tag_in({tags}, {name}, {literal(next(iter(words), ''))}, {pattern})"
        return f"case when json_valid({tags}) then nullif(trim({value}), '') end"
