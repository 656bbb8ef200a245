"""Goes through a file's rows once, and keeps those that belong to the table."""

from array import array
from collections.abc import Sequence

from frogleap.limits import Limits
from frogleap.tables.cells import DATE, EMPTY, GAP, NUMBER, QUANTITY, TEXT, VALUES, count_filled, count_values, kinds_of
from frogleap.tables.headers import are_units
from frogleap.tables.layout import Layout
from frogleap.tables.omissions import Omissions, Reason
from frogleap.tables.options import Options, unreadable
from frogleap.tables.rows import Row, filled_width, is_decoration
from frogleap.tables.texts import Texts
from frogleap.tables.words import summary_named

_CHUNK_CELLS = 20_000
_MOST_WAITING = 200
_ROOM_FOR_TOTALS = 1_000
_STARTS_OF_NUMBERS = frozenset("0123456789$+.")


def check_size(numbers: int, limits: Limits) -> None:
    if numbers > limits.max_data_values:
        raise unreadable(
            f"At most {limits.max_data_values:,} numbers are allowed; the file has more. "
            "Send fewer rows, choose some `columns`, or raise the setting max_data_values."
        )


class Body:
    """The rows of a table, column by column. Totals are still among them."""

    def __init__(self, width: int) -> None:
        self._chunk_size = min(max(_CHUNK_CELLS // width, 16), 2_000)
        self.columns = [Texts(self._chunk_size) for _ in range(width)]
        self.rows = array("q")  # their numbers
        self.breaks: list[int] = []  # the indices of those below an empty row, a rule or a remark
        self._latest: list[list[str]] = []

    def add(self, number: int, cells: list[str]) -> None:
        self.rows.append(number)
        self._latest.append(cells)
        if len(self._latest) == self._chunk_size:
            self.pack()

    def pack(self) -> None:
        for column, cells in zip(self.columns, zip(*self._latest, strict=True), strict=False):
            column.add_chunk(cells)
        self._latest = []

    def row(self, index: int) -> Row:
        return Row(self.rows[index], [column[index] for column in self.columns[:30]])


class BodyReader:
    """A doubtful row waits: it is one of the table if data follows it, and stands below the table if none does."""

    def __init__(self, layout: Layout, options: Options, limits: Limits, left_out: Omissions, notes: list[str]) -> None:
        self.layout, self.limits, self.left_out, self.notes = layout, limits, left_out, notes
        self.width = len(layout.names)
        self.columns = layout.value_columns or [0]
        self.kept, self.skipped = set(options.keep_rows), set(options.skip_rows)
        self.body = Body(self.width)
        self._numbers_in_row = len(options.columns) or max(len(self.columns) - layout.kinds.count(DATE), 1)
        self._headers = [_trimmed(row.cells) for row in layout.header.rows]
        self._waiting: list[Row] = []
        self._has_ended = self._is_apart = self._noted_beside = False
        self._padding = 0

    def read(self) -> Body:
        body, width, first, last = self.body, self.width, self.columns[0], self.columns[-1]
        most_rows = self.limits.max_data_values // self._numbers_in_row + _ROOM_FOR_TOTALS
        header = self.layout.header
        header_cells, header_rows = self.layout.names, [row.number for row in header.rows]
        is_calm = False  # in the midst of data
        for row in self.layout.rows():
            number, cells, apart = row
            if (
                is_calm
                and not apart
                and len(cells) == width
                and cells[first].lstrip("- ")[:1] in _STARTS_OF_NUMBERS
                and cells[last]
                and cells[0][:1] != "#"
                and cells != header_cells
            ):
                body.add(number, cells)
            elif number >= header.first_row:
                self._consider(row)
                is_calm = bool(body.rows) and not (self._waiting or self._has_ended or self._is_apart)
            elif number not in header_rows and filled_width(cells) and not cells[0].startswith(("sep=", "```")):
                self.left_out.add(row, "above the table")
            if len(body.rows) > most_rows:
                check_size(self.limits.max_data_values + 1, self.limits)
        self._end()
        if not body.rows:
            raise unreadable(f"No data follows row {max(header.first_row - 1, 1)}. Add rows of numbers.")
        body.pack()
        return body

    def _consider(self, row: Row) -> None:
        if not filled_width(row.cells):
            return  # it held only details beside the table
        self._is_apart |= row.apart
        kinds = self._kinds(row)
        values = "".join(kinds[column] for column in self.columns)
        if row.number in self.kept:
            self._take(row)
        elif row.number in self.skipped and (len(row.cells) != self.width or not count_values(values)):
            self.left_out.add(row, "asked")  # the others stay for now, since a total may count them
        elif _trimmed(row.cells) in self._headers:
            self._resume(row)
        elif self._has_ended:
            self.left_out.add(row, "below the table")
        elif is_decoration(row):
            self._is_apart = True
            if any(character.isalnum() for character in "".join(row.cells)):
                self.left_out.add(row, "remark")
        elif (beside := summary_named(" ".join(row.cells[self.width : self.width + 9]))) and beside.alone:
            self.left_out.add(row, "total" if beside.family == "total" else "statistic")
        elif not self.body.rows and self._holds_units(row, values):
            self._headers.append(_trimmed(row.cells))
            self.left_out.add(row, "units")
        elif self._starts_another_table(row, kinds, values):
            self._end()
            self.left_out.add(row, "below the table")
        elif self._is_doubtful(row, kinds, values):
            self._waiting.append(row._replace(apart=self._is_apart))
            if len(self._waiting) > _MOST_WAITING:
                self._end() if self._is_apart and self.body.rows else self._admit_waiting()
        else:
            self._take(row)

    def _kinds(self, row: Row) -> str:
        kinds = kinds_of(row.cells[: self.width]).ljust(self.width)
        is_count_of_rows = count_filled(kinds) == 1 and kinds[0] == QUANTITY != self.layout.kinds[0]  # `(3 rows)`
        return kinds.replace(QUANTITY, TEXT) if is_count_of_rows else kinds

    def _holds_units(self, row: Row, values: str) -> bool:
        cells = [row.cells[column] for column in self.columns if column < len(row.cells)]
        if count_values(values):  # a plain number has the unit 1
            return TEXT in values and are_units([cell for cell in cells if cell.strip() != "1"])
        if set(values) <= {GAP, EMPTY} and self.columns[0] > 0 and row.cells[0].strip(" -"):
            return False  # a label with gaps
        return (are_units(cells) and len(row.cells) > self.columns[-1]) or values.count(TEXT) > 1

    def _starts_another_table(self, row: Row, kinds: str, values: str) -> bool:
        if count_values(kinds) or not self.body.rows or TEXT not in values or count_filled(kinds_of(row.cells)) < 2:
            return False
        names = {row.cells[column] for column in self.columns if kinds[column] == TEXT}
        return self._is_apart or (len(names) > 1 and self.columns[0] == 0)

    def _is_doubtful(self, row: Row, kinds: str, values: str) -> bool:
        if not count_values(values):
            return GAP not in values
        if kinds[0] == TEXT and self.columns[0] == 0:
            return self._is_apart or not any(map(str.isdigit, row.cells[0])) or bool(summary_named(row.cells[0]))
        is_partial = EMPTY in values or filled_width(row.cells) > self.width
        return self._is_apart and is_partial and not (kinds[0] in VALUES and len(row.cells) == self.width)

    def _take(self, row: Row) -> None:
        self._admit_waiting()
        self._store(row)

    def _admit_waiting(self) -> None:
        waiting, self._waiting, apart = self._waiting, [], self._is_apart
        for row in waiting:
            self._is_apart = row.apart
            if self._is_remark(row):
                self.left_out.add(row, "remark")
                apart = True
            elif not self.body.rows and self._kinds(row)[0] == TEXT and self.columns[0] == 0:
                self.left_out.add(row, _reason_of(row, "remark"))
            else:
                self._store(row)
        self._is_apart = apart

    def _is_remark(self, row: Row) -> bool:
        """Words alone, unless they are the label of a row whose values are missing."""
        kinds = self._kinds(row)
        if self.width == 1 or count_values(kinds):
            return self.layout.source.delimiter == " " and len(row.cells) != self.width
        is_heading = row.apart or (not self.body.rows and len(self.columns) > 1)
        is_alone = count_filled(kinds) == 1
        return len(row.cells) < self.width or (is_alone and (is_heading or kinds.index(kinds.strip()) in self.columns))

    def _store(self, row: Row) -> None:
        if self._is_apart and self.body.rows:
            self.body.breaks.append(len(self.body.rows))
        self._is_apart = False
        self.body.add(row.number, row.cells if len(row.cells) == self.width else self._fitted(row))

    def _resume(self, header: Row) -> None:
        """After a repeated header the table goes on, whatever stood between."""
        for row in self._waiting:
            self.left_out.add(row, _reason_of(row, "remark"))
        if self._has_ended:
            self.left_out.rename("below the table", "remark")
        self.left_out.add(header, "repeated header")
        self._waiting, self._has_ended, self._is_apart = [], False, True

    def _end(self) -> None:
        waiting, self._waiting, self._has_ended = self._waiting, [], True
        while waiting and (not self.body.rows or self._is_last_label(waiting[0])):
            row = waiting.pop(0)
            self.left_out.add(row, "remark") if self._is_remark(row) else self._store(row)
        for row in waiting:
            self.left_out.add(row, _reason_of(row, "below the table"))

    def _is_last_label(self, row: Row) -> bool:
        """A short label straight below the data, whose values are missing."""
        label = row.cells[0]
        is_label = self.columns[0] > 0 and len(label.split()) < 3 and ":" not in label and not summary_named(label)
        return is_label and not self._is_remark(row) and not row.apart

    def _fitted(self, row: Row) -> list[str]:
        filled, delimiter = filled_width(row.cells), self.layout.source.delimiter
        if filled > self.width and self._stands_beside(row.cells[self.width :]):
            if not self._noted_beside:
                self.notes.append(f"What stands to the right of the table, as in row {row.number}, was left out.")
            self._noted_beside = True
        elif filled > self.width or (delimiter == " " and filled < self.width):
            header = self.layout.header.rows
            expected = f"the header (row {header[-1].number}) has" if header else "most rows have"
            remedy = "Give every row the same cells, or leave this one out with `skip_rows`."
            if delimiter == ",":
                remedy = "Put quotation marks around cells with a comma, or separate cells by semicolons."
            raise unreadable(f"Row {row.number} has {filled} cells, but {expected} {self.width}. {remedy}", row.number)
        self._padding += max(self.width - len(row.cells), 0)
        if self._padding > 8 * self.limits.max_data_values:
            raise unreadable(f"The header has {self.width:,} cells, and the rows far fewer. Remove the empty columns.")
        return (row.cells + [""] * self.width)[: self.width]

    def _stands_beside(self, extra: Sequence[str]) -> bool:
        """Unlike cells that a stray delimiter has pushed to the right."""
        kinds = kinds_of(extra[:1])
        return kinds == EMPTY or (kinds == TEXT and self.layout.kinds[-1] == NUMBER)


def _trimmed(cells: list[str]) -> list[str]:
    return [cell.strip() for cell in cells[: filled_width(cells)]]


def _reason_of(row: Row, otherwise: Reason) -> Reason:
    summary = summary_named(next(filter(str.strip, row.cells), ""))
    if not summary or not count_values(kinds_of(row.cells)):
        return otherwise
    return "total" if summary.family == "total" else "statistic"
