"""Where each revision of RAW keeps what the network needs of a record."""

from ..common.labels import tidy, whole_number
from ..tables.table import is_number
from .records import Record
from .sections import transformer_buses

SWING, ISOLATED = 3, 4
_OPEN_WINDING_BY_STATUS = {2: 1, 3: 2, 4: 0}
_SWITCH_MARKS = ("@", "*")


def bus_type_and_name(record: Record, revision: int) -> tuple[int, str]:
    if revision < 32 and record.is_quoted(1 if revision == 23 else 9):
        raise _misfit(record, "bus", revision)
    kind, name = (1, 9) if revision == 23 else (3, 1)
    return record.code(kind, "the bus type", range(1, 5)), tidy(record.text(name))


def is_marked_as_switch(branch: Record) -> bool:
    return branch.text(2).startswith(_SWITCH_MARKS)


def is_branch_closed(record: Record, revision: int) -> bool:
    if revision >= 34:
        fits, status = not is_number(record.field(6)), 23
    elif revision >= 30:
        # A 0.0 here is the line shunt of an older revision, which would open every branch.
        is_shunt = revision < 32 and "." in record.field(13) and whole_number(record.field(13)) == "0"
        fits, status = not (record.is_quoted(6) or is_shunt), 13
    else:
        # And a 1 here is the status of a later one.
        fits, status = not (record.is_quoted(6) or record.field(13) == "1"), 15
    if not fits or record.is_quoted(3):
        raise _misfit(record, "branch", revision)
    return record.code(status, "the status", range(2)) == 1


def is_bypassed(branch: Record, revision: int) -> bool:
    """Revision 36 has this flag before the metered end. Some programs omit it, and the length follows."""
    return revision >= 36 and branch.field(24) == "1" and branch.field(25) in ("1", "2")


def is_switch_closed(record: Record, revision: int) -> bool:
    if revision >= 36 and (record.is_quoted(4) or not record.field(11)):
        return record.code(5, "the status", range(3)) != 0
    if any(map(record.is_quoted, range(3, 16))):
        raise record.fault("a switching device has twelve ratings before its status")
    return record.code(16, "the status", range(3)) != 0


def closed_windings(transformer: Record) -> list[bool]:
    windings = len(transformer_buses(transformer))
    status = transformer.code(11, "the status", range(2 if windings == 2 else 5))
    return [status != 0 and _OPEN_WINDING_BY_STATUS.get(status) != at for at in range(windings)]


def _misfit(record: Record, what: str, revision: int) -> Exception:
    return record.fault(f"this {what} is not laid out as revision {revision} says")
