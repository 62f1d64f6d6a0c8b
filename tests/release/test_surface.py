"""A program written against a release keeps working."""

from pathlib import Path

import pytest
import surface

RECORDS = sorted(Path(__file__).parent.glob("*/surface.txt"))
# Help said so, but `verify` never did so: with no --backend it goes by a certificate where it can.
NEVER_TRUE = {"flag verify --backend defaults to cpsat"}


@pytest.mark.parametrize(
    ("kinds", "today"),
    [
        (("python",), surface.python_facts),
        (("flag",), surface.flag_facts),
        (("exit", "json"), surface.json_facts),
        (("backend",), surface.backend_facts),
    ],
    ids=["python", "flags", "json", "backends"],
)
def test_all_that_was_released_still_holds(kinds, today):
    released = {
        fact for record in RECORDS for fact in record.read_text().splitlines() if fact.startswith(kinds)
    }
    assert released
    assert sorted(released - NEVER_TRUE - set(today())) == []
