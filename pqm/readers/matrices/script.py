"""The matrices that a MATLAB script writes out. It is read, never run."""

import re

from ...support.errors import InputError
from ..common import limits
from ..common.assembly import fault
from ..matpower.matlab import Statement, elements, matrix_rows, statements
from .entries import entry
from .matrix import Matrix, check_entries

_OPENERS = {"if", "for", "parfor", "while", "switch", "try", "do", "unwind_protect"}
_CLOSERS = {"end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "endfunction", "until"}
_HARMLESS = {"else", "elseif", "case", "otherwise", "catch", "break", "continue", "clc", "close", "format"}
_HARMLESS |= {
    "warning",
    "disp",
    "tic",
    "toc",
    "save",
    "figure",
    "hold",
    "grid",
    "axis",
    "pkg",
    "whos",
    "pause",
}

_NAME = r"[A-Za-z][\w.]*+"
_RUNS_CODE = re.compile(r"(?<![\w.])(?:eval|evalc|evalin|assignin|run|source|load)\b")
_ASSIGNMENT = re.compile(rf"({_NAME})\s*+(\([^=]*\)|\{{[^=]*\}})?\s*+([-+*/|&]?)=(?!=)\s*+(.*)", re.DOTALL)
_TARGETS = re.compile(rf"(?<![\w.])({_NAME})\s*+(?:\([^=]{{0,200}}\))?\s*+[-+*/|&]?=(?!=)")
_LITERAL = re.compile(
    r"(?:(?P<factor>[^][*\s]+)\s*+\*\s*+|-\s*+)?(?P<call>(?:sparse|logical|double|full)\s*+\(\s*+)?"
    r"\[(?P<body>[^][]*)\](?P<turned>\.?')?(?(call)\s*+\))"
)
_BLANK = re.compile(r"(zeros|eye|speye|false|sparse)\((\w+)(?:,(\w+))?\)")
_IDENTITY = r"(?:sp)?eye\((?:\w+|(?:size|length)\(@(?:,[12])?\))(?:,\w+)?\)"
# With @ for the matrix: what keeps its pattern off the diagonal, and what mirrors it.
_KEEPS = re.compile(
    rf"@[-+|]{_IDENTITY}|{_IDENTITY}[+|]@|-@|(?:sparse|full|double|logical)\(@\)|@~=0|@-diag\(diag\(@\)\)"
)
_MIRRORS = re.compile(rf"(?:@[+|]@\.?'|@\.?'[+|]@|max\(@,@\.?'\))(?:[-+|]{_IDENTITY}|-diag\(diag\(@\)\))?")
_MOST_MIRRORINGS = 10
"""Each passes over a whole matrix, so more would make reading quadratic."""


class Script:
    """What the statements so far have defined."""

    def __init__(self, text: str, name: str) -> None:
        self.name = name
        self.matrices: dict[str, Matrix] = {}
        self.faults: dict[str, InputError] = {}
        """Why a matrix cannot be trusted. It stops the file only if that matrix is the one to read."""
        self._numbers: dict[str, int] = {}
        self._sound: set[str] = set()
        self._assigned = {"clear", "clearvars"}
        self._counters: set[str] = set()
        self._fields: dict[str, set[str]] = {}
        self._mirrorings = 0
        self._depth = 0
        self._may_have_returned = False
        for at, statement in enumerate(statements(text, name)):
            first = match[0] if (match := re.match(_NAME, statement.code)) else ""
            if (first == "function" and at) or (first == "return" and not self._depth):
                break
            if first != "function":
                self._take(first, statement)

    def _take(self, first: str, statement: Statement) -> None:
        code = statement.code
        assignment = _ASSIGNMENT.fullmatch(code)
        self._may_have_returned |= re.search(r"\breturn\b", code) is not None
        if _RUNS_CODE.match(code):
            self._distrust_all(statement)
        elif first in _OPENERS | _CLOSERS | _HARMLESS or first == "return":
            self._depth = max(0, self._depth + (first in _OPENERS) - (first in _CLOSERS))
            self._counters.update(re.findall(r"^for\W+(\w+)\s*=\s*1\s*:", code))
            for variable in _TARGETS.findall(code):
                self._distrust(variable, statement)
        elif assignment:
            variable, index, operator, value = assignment.groups()
            if index:
                self._assign_entry(variable, index, "" if operator else value, statement)
            else:
                self._assign(variable, f"{variable}{operator}{value}" if operator else value, statement)
        elif "=" in code:
            # Several outputs, or an index that compares.
            head = (
                code.partition("]")[0]
                if code.startswith("[")
                else first
                if re.search(r"[)}]\s*=(?!=)", code)
                else ""
            )
            for variable in re.findall(_NAME, head):
                self._assigned.add(variable)
                self._distrust(variable, statement)
        elif code == first and first not in self._assigned:
            # A bare name shows a variable, or else runs a script, which may change anything.
            self._distrust_all(statement)

    def _assign(self, variable: str, value: str, statement: Statement) -> None:
        self._assigned.add(variable)
        known = self.matrices.get(variable)
        plain = (
            re.sub(rf"(?<![\w.]){re.escape(variable)}(?!\w)", "@", "".join(value.split()))
            if len(value) < 200
            else ""
        )
        if known and _KEEPS.fullmatch(plain):
            return
        is_certain = not (self._depth or self._may_have_returned)
        if known and is_certain and _MIRRORS.fullmatch(plain) and known.height == known.width:
            self._mirror(variable, known, statement)
            return
        made = self._literal(variable, value, statement) or self._blank(plain)
        if made and known and known.entries:
            # The first may have been used before the second replaced it.
            self._distrust(variable, statement)
        elif made:
            self.matrices[variable] = made
            self._sound.add(variable)
            self._fields.setdefault(variable.partition(".")[0], set()).add(variable)
            if not is_certain:
                self._distrust(variable, statement)
        else:
            self._distrust(variable, statement)
            if is_certain and value.isdecimal() and len(value) < 10:
                self._numbers[variable] = int(value)

    def _mirror(self, variable: str, matrix: Matrix, statement: Statement) -> None:
        self._mirrorings += 1
        if self._mirrorings > _MOST_MIRRORINGS:
            self._distrust(variable, statement)
            return
        for (row, column), value in list(matrix.entries.items()):
            if matrix.entries.setdefault((column, row), value) == -value:
                self._distrust(variable, statement)

    def _literal(self, variable: str, value: str, statement: Statement) -> Matrix | None:
        if not (match := _LITERAL.fullmatch(value)):
            return None
        if match["factor"] and not entry(re.sub(r"^(-?)([ij])$", r"\g<1>1\2", match["factor"])):
            return None
        matrix, places = Matrix(0, 0), []
        for line, text in matrix_rows(match["body"], statement.line):
            cells = elements(text) if re.search(r"[^0-9.,\s]", text) else text.replace(",", " ").split()
            matrix.width = matrix.width or len(cells)
            if len(cells) != matrix.width:
                cause = (
                    f"this row of {variable:.40} has {len(cells)} entries, but the first has {matrix.width}"
                )
                self.faults.setdefault(variable, fault(self.name, line, cause))
            for column, cell in enumerate(cells):
                number = 0 if cell == "0" else entry(cell) if re.search("[0-9]|true|false", cell) else None
                if number is None:
                    cause = f"{cell[:40]!r} decides the topology, so it must be a plain number"
                    self.faults.setdefault(variable, fault(self.name, line, cause))
                if number != 0:
                    matrix.entries[matrix.height, column] = number or 1
            matrix.height += 1
            places.append(f"line {line}")
            limits.check_size(matrix.height * matrix.width, limits.MAX_CELLS, "cells", self.name)
            check_entries(len(matrix.entries), self.name)
        if match["turned"]:
            return Matrix(
                matrix.width, matrix.height, {at[::-1]: each for at, each in matrix.entries.items()}
            )
        matrix.places = places
        return matrix

    def _blank(self, code: str) -> Matrix | None:
        """zeros(n) or eye(n), to be filled entry by entry. The diagonal does not matter."""
        if not (match := _BLANK.fullmatch(code)):
            return None
        height, width = self._number(match[2]), self._number(match[3] or match[2])
        return Matrix(height, width) if height and width else None

    def _number(self, code: str) -> int | None:
        return int(code) if code.isdecimal() and len(code) < 10 else self._numbers.get(code)

    def _assign_entry(self, variable: str, index: str, value: str, statement: Statement) -> None:
        self._assigned.add(variable)
        matrix = self.matrices.get(variable)
        subscripts = re.fullmatch(r"\(\s*(\w+|\[[\w\s,]*\])\s*,\s*(\w+|\[[\w\s,]*\])\s*\)", index)
        number = entry(value) if re.search("[0-9]|true|false", value) else None
        if matrix is None or not subscripts or number is None:
            self._distrust(variable, statement)
            return
        if subscripts[1] == subscripts[2] and subscripts[1] in self._counters:
            return
        rows, columns = (
            [self._number(each) or 0 for each in re.findall(r"\w+", part)] for part in subscripts.groups()
        )
        fits = all(0 < row <= matrix.height for row in rows) and all(0 < at <= matrix.width for at in columns)
        if self._depth or self._may_have_returned or not fits or min(len(rows), len(columns)) != 1:
            self._distrust(variable, statement)
            return
        matrix.places = ()
        for at in ((row - 1, column - 1) for row in rows for column in columns):
            matrix.entries.pop(at, None)
            if number:
                matrix.entries[at] = number

    def _distrust(self, variable: str, statement: Statement) -> None:
        self._numbers.pop(variable, None)
        for each in (variable, *self._fields.pop(variable, ())):
            if each in self._sound:
                self._sound.remove(each)
                cause = (
                    f"this code may change the matrix {each:.40}, and pqm runs no code; "
                    f"run the script, and write the matrix with save('network.mat', '{each:.40}')"
                )
                self.faults.setdefault(each, fault(self.name, statement.line, cause))

    def _distrust_all(self, statement: Statement) -> None:
        self._numbers.clear()
        for variable in list(self._sound):
            self._distrust(variable, statement)
