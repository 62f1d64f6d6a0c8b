"""MATPOWER .m files. The code is read, never run: whatever might change the topology is refused."""

import re
from collections.abc import Iterator
from functools import partial

from ...model.network import Network
from ...support.errors import InputError
from ..common.assembly import fault
from .case import COLUMNS_READ, ISOLATED, TABLES_LEFT_OUT, THREE_PHASE_TABLES, case_network
from .electrical import LATE_FIELDS, Row
from .late_fields import LateFields, load_rescaling
from .matlab import STRING, Statement, elements, matrix_rows, statements

# What MATPOWER's idx_bus, idx_brch and idx_gen return, in order.
_INDEX_NAMES = {
    "idx_bus": "PQ PV REF NONE BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN "
    "LAM_P LAM_Q MU_VMAX MU_VMIN",
    "idx_brch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS PF QF PT QT "
    "MU_SF MU_ST ANGMIN ANGMAX MU_ANGMIN MU_ANGMAX",
    "idx_gen": "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN",
}
_INDEX_VALUES = {
    "idx_bus": (*range(1, 5), *range(1, 18)),
    "idx_brch": (*range(1, 12), *range(14, 20), 12, 13, 20, 21),
    "idx_gen": tuple(range(1, 11)),
}
_OPENERS = {"if", "for", "parfor", "while", "switch", "try", "do", "unwind_protect"}
_CLOSERS = {"end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "endfunction", "until"}
_KEYWORDS = _OPENERS | _CLOSERS | {"else", "elseif", "case", "otherwise", "catch", "break", "continue"}
_HARMLESS_COMMANDS = {"define_constants", "clc", "close", "format", "warning", "disp", "tic", "toc", "save"}
_SCALAR_NAMES = {"Inf", "inf", "NaN", "nan", "pi", "eps", "sqrt", "abs", "exp", "log", "real", "imag"}
_SCALAR_NAMES |= {"sin", "cos", "tan", "asin", "acos", "atan", "round"}

_RUNS_CODE = re.compile(r"(?<![\w.])(?:eval|evalc|evalin|assignin|feval|run|source|load)\s*\(")
_NAME = re.compile(r"(?<![\w.])[A-Za-z][\w.]*")
_BRACKET_OR_EQUALS = re.compile(r"[][(){}]|[=~!<>]=|=")
_NUMERALS = b"0123456789.eE+- \t\n\v,;"
_LONE_SIGNS = tuple(map(re.compile, (r"-\s", r"\+\s")))
_QUOTIENT = re.compile(r"(-?[0-9]+\.?[0-9]*)/([1-9][0-9]*\.?[0-9]*)")
_FIELD = re.compile(r"(\w+)\s*(.*)", re.DOTALL)


def read_matpower_m(text: str, name: str) -> Network:
    case = _Case(name)
    for statement in statements(text, name):
        if statement.code == "return" and not case.depth and not case.may_have_returned:
            break
        case.take(statement)
    return case_network(name, case.tables, case.sizes, case.names, case.late)


def _read_late(name: str, table: str, body: str, first_line: int, columns: tuple[int, ...]) -> list[Row]:
    """With none of the file's variables, whose values at that line are no longer known."""
    return _Case(name).read_rows(table, body, first_line, columns)


class _Case:
    """What the statements so far have defined."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.tables: dict[str, list[Row]] = {}
        self.sizes: dict[str, int] = {}
        self.names: list[str] | None = None
        self.late = LateFields(name, partial(_read_late, name))
        self.depth = 0
        self.may_have_returned = False
        self._struct: str | None = "mpc"
        self._in_function = False
        self._used_in_block: set[str] = set()
        self._scalars = set(_SCALAR_NAMES)
        self._constants = {
            constant: value
            for function, names in _INDEX_NAMES.items()
            for constant, value in zip(names.split(), _INDEX_VALUES[function], strict=True)
        }

    def take(self, statement: Statement) -> None:
        code = statement.code
        first = match[0] if (match := _NAME.match(code)) else ""
        equals = next(_assignments(code), None)
        if first == "function":
            self._enter_function(code[len(first) : equals] if equals else "")
        elif first == "return":
            self.may_have_returned = True
        elif "(" in code and _RUNS_CODE.search(code):
            raise self._refusal(statement)
        elif first in _KEYWORDS:
            self._take_control(first, statement)
        elif equals is not None:
            self._assign(code[:equals].rstrip("+-*/^|&.").strip(), code[equals + 1 :].strip(), statement)
        elif not self._is_harmless(first, code):
            raise self._refusal(statement)

    def _enter_function(self, outputs: str) -> None:
        if self._in_function or self.tables:
            # A later function runs only if it is called.
            self.may_have_returned = True
        elif names := _NAME.findall(outputs):
            # Version 1 of the format returns each table by itself.
            self._struct = None if "bus" in names and "branch" in names else names[0]
        self._in_function = True

    def _take_control(self, keyword: str, statement: Statement) -> None:
        code = statement.code
        self.depth = max(0, self.depth + (keyword in _OPENERS) - (keyword in _CLOSERS))
        if keyword in ("else", "try", "otherwise", "do") and (rest := code[len(keyword) :].strip()):
            if rest.split()[0] in ("else", "try", "otherwise", "do"):
                raise self._refusal(statement)
            self.take(statement._replace(code=rest))
            return
        self.may_have_returned |= "return" in _NAME.findall(code)
        if equals := list(_assignments(code)):
            self._forget(code[: equals[-1]], statement)

    def _is_harmless(self, first: str, code: str) -> bool:
        """A script can change any variable; a function called with brackets cannot."""
        if first in ("clear", "clearvars"):
            return not self.tables
        if self._is_case(first):
            return not code.endswith(("++", "--"))
        return first in _HARMLESS_COMMANDS or (bool(first) and code[len(first) :].lstrip().startswith("("))

    def _is_case(self, variable: str) -> bool:
        root = variable.partition(".")[0]
        return root == self._struct if self._struct else root in COLUMNS_READ

    def _assign(self, target: str, value: str, statement: Statement) -> None:
        prefix = f"{self._struct}." if self._struct else ""
        field = _FIELD.fullmatch(target.removeprefix(prefix)) if target.startswith(prefix) else None
        if field and field[1] in LATE_FIELDS:
            self._note_late(field[1], field[2], target, value, statement)
        if field and field[1] in COLUMNS_READ:
            self._assign_table(field[1], field[2], value, statement)
        elif field and field[1] == "bus_name":
            self.names = None if field[2] or self.depth else _names(value, statement)
        elif field and field[1] in (*TABLES_LEFT_OUT, *THREE_PHASE_TABLES):
            if not field[2]:
                self.sizes[field[1]] = sum(1 for _ in matrix_rows(value[1:-1], statement.line))
        elif target == self._struct and not self.tables and value in ("struct", "struct()", "[]"):
            return
        else:
            self._assign_variable(target, value, statement, is_field=bool(field and prefix))

    def _note_late(self, field: str, index: str, target: str, value: str, statement: Statement) -> None:
        is_plain = statement.code[len(target) :].lstrip().startswith("=")
        if is_plain and not (index or self.depth or self.may_have_returned):
            self.late.define(field, value, statement.line)
            return
        subscripts = _arguments(index[1:-1]) if index.startswith("(") and value.strip("[]() \t\v") else []
        # In a loop, only MATPOWER's own names are sure to mean the same column each time.
        is_sure = len(subscripts) == 2 and not (self.depth and not subscripts[1].strip().isupper())
        columns = self._columns(subscripts[1]) if is_sure and not STRING.fullmatch(value) else None
        if columns and is_plain and (factor := load_rescaling(field, columns, target, value)):
            is_whole = subscripts[0].strip() == ":" and not (self.depth or self.may_have_returned)
            self.late.rescale_loads(statement.line, columns, factor if is_whole else None)
        else:
            self.late.change(field, statement.line, columns)

    def _assign_variable(self, target: str, value: str, statement: Statement, *, is_field: bool) -> None:
        is_scalar, constant = self._is_scalar(value), self._constant(value)
        if is_field:
            self._scalars.difference_update(_NAME.findall(target)[:1])
        else:
            self._forget(target if target.startswith("[") else re.split(r"[({]", target)[0], statement)
        if self.depth or not statement.code.removeprefix(target).lstrip().startswith("="):
            return
        if (function := value.removesuffix("()")) in _INDEX_VALUES:
            self._constants.update(zip(elements(target.strip("[]")), _INDEX_VALUES[function], strict=False))
        elif is_scalar and _NAME.fullmatch(target):
            self._scalars.add(target)
            if constant is not None:
                self._constants[target] = constant

    def _forget(self, targets: str, statement: Statement) -> None:
        """The variables in `targets` take values that we cannot know."""
        for variable in _NAME.findall(targets):
            field = variable.partition(".")[2] if self._struct else ""
            if self._is_case(variable) and (not field or field in COLUMNS_READ):
                raise self._refusal(statement)
            # In version 1 of the format, `_assign` has noted an assignment to the field alone.
            if (late := field if self._is_case(variable) else variable) in LATE_FIELDS and (
                field if self._struct else targets != variable
            ):
                self.late.change(late, statement.line)
            # A loop would come back to a column that was accepted under the old value.
            if self.depth and variable in self._used_in_block:
                raise self._refusal(statement)
            self._constants.pop(variable, None)
            self._scalars.discard(variable)

    def _assign_table(self, table: str, index: str, value: str, statement: Statement) -> None:
        if index:
            if not self._spares_topology(table, index, value, statement):
                raise self._refusal(statement)
            return
        is_plain = statement.code.partition("=")[0].rstrip().endswith(table)
        is_certain = not (self.depth or self.may_have_returned or table in self.tables)
        if not (is_plain and is_certain and value.rfind("[") == 0 and value.endswith("]")):
            raise self._refusal(statement)
        self.tables[table] = self.read_rows(table, value[1:-1], statement.line, COLUMNS_READ[table])

    def _spares_topology(self, table: str, index: str, value: str, statement: Statement) -> bool:
        if table not in self.tables or not (index.startswith("(") and index.endswith(")")):
            return False
        # An empty value deletes a column, and moves those after it.
        if not value.strip("[]() \t\v") or STRING.fullmatch(value):
            return False
        subscripts = _arguments(index[1:-1])
        columns = self._columns(subscripts[1]) if len(subscripts) == 2 else None
        if columns is None:
            return False
        if self.depth:
            self._used_in_block.update(_NAME.findall(subscripts[1]))
        touched = {column for column in COLUMNS_READ[table] for span in columns if column in span}
        is_plain = statement.code.partition(index)[2].lstrip().startswith("=")
        if table == "bus" and touched == {2} and is_plain and self._constant(value) in (1, 2, 3):
            return all(row.values[1] != ISOLATED for row in self.tables["bus"])
        return not touched

    def _columns(self, subscript: str) -> list[range] | None:
        spans = []
        for element in elements(subscript.strip().removeprefix("[").removesuffix("]").replace(";", ",")):
            ends = [self._constant(end) for end in element.split(":")]
            if len(ends) > 2 or ends[0] is None or ends[-1] is None:
                return None
            spans.append(range(ends[0], ends[-1] + 1))
        return spans

    def _constant(self, code: str) -> int | None:
        return int(code) if code.isdecimal() and len(code) < 10 else self._constants.get(code)

    def _is_scalar(self, code: str) -> bool:
        return not any(mark in code for mark in "[{:$") and self._scalars.issuperset(_NAME.findall(code))

    def read_rows(self, table: str, body: str, first_line: int, columns: tuple[int, ...]) -> list[Row]:
        subject = "the topology" if columns == COLUMNS_READ.get(table) else "the model"
        all_plain = _is_plain(body)
        if all_plain and (quickly := _rows_one_to_a_line(body, first_line, columns)) is not None:
            return quickly
        rows: list[Row] = []
        width, width_is_known = 0, False
        for line, text in matrix_rows(body, first_line):
            is_plain = all_plain or _is_plain(text)
            cells = text.replace(",", " ").split() if is_plain else elements(text)
            width = width or len(cells)
            if len(cells) != width:
                cause = f"this {table} row has {len(cells)} columns, but the first has {width}"
                raise fault(self.name, line, cause)
            if width < columns[-1]:
                raise fault(self.name, line, f"a {table} row needs {columns[-1]} columns, not {width}")
            width_is_known = width_is_known or is_plain or all(map(self._is_scalar, cells[: columns[-1]]))
            if is_plain:
                try:
                    rows.append(Row(line, [float(cells[column - 1]) for column in columns]))
                    continue
                except ValueError:
                    pass  # the slow way names the cell
            rows.append(Row(line, [self._number(cells[column - 1], line, subject) for column in columns]))
        if rows and not width_is_known:
            raise fault(
                self.name, rows[0].place, "an expression here may fill several columns; write numbers"
            )
        return rows

    def _number(self, code: str, line: int, subject: str) -> float:
        try:
            return float(self._constants.get(code, code))
        except ValueError:
            if quotient := _QUOTIENT.fullmatch(code):
                return float(quotient[1]) / float(quotient[2])
            cause = f"{code[:40]!r} decides {subject}, so it must be a plain number"
            raise fault(self.name, line, cause) from None

    def _refusal(self, statement: Statement) -> InputError:
        return fault(
            self.name,
            statement.line,
            "this code may change the topology, and pqm runs no code; "
            "load the case in MATPOWER and write it again with savecase",
        )


def _is_plain(code: str) -> bool:
    """Whether it holds only numbers, so that blanks and commas alone part its elements."""
    only_numerals = code.isascii() and not code.encode().translate(None, _NUMERALS)
    return only_numerals and not any(sign.search(code) for sign in _LONE_SIGNS)


def _rows_one_to_a_line(body: str, first_line: int, columns: tuple[int, ...]) -> list[Row] | None:
    """A plain table as `savecase` writes it, read quickly. None for any other, or a faulty one."""
    if "\v" in body or "," in body or body.count(";") != body.count(";\n"):
        return None
    rows, widths, places = [], set(), [column - 1 for column in columns]
    try:
        for line, text in enumerate(body.replace(";", " ").split("\n"), first_line):
            if cells := text.split():
                widths.add(len(cells))
                rows.append(Row(line, [float(cells[place]) for place in places]))
    except (IndexError, ValueError):
        return None
    return rows if len(widths) == 1 else None


def _assignments(code: str) -> Iterator[int]:
    """The positions of the equals signs that assign."""
    depth = 0
    for mark in _BRACKET_OR_EQUALS.finditer(code):
        depth += (mark[0] in "[({") - (mark[0] in "])}")
        if mark[0] == "=" and not depth:
            yield mark.start()


def _arguments(code: str) -> list[str]:
    arguments, depth, start = [], 0, 0
    for at, character in enumerate(code):
        depth += (character in "[({") - (character in "])}")
        if character == "," and not depth:
            arguments.append(code[start:at])
            start = at + 1
    return [*arguments, code[start:]]


def _names(value: str, statement: Statement) -> list[str] | None:
    """The strings of a list, or of a table with one to a row; None if the value is computed."""
    if STRING.sub("", value).strip("{}[];,' \t\n\v"):
        return None
    return [statement.strings[int(index)] for index in STRING.findall(value)]
