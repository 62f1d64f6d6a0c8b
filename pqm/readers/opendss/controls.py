"""Switch controls, fuses, reclosers and relays, which may hold open the element that they work.

The engine would act on some only during a solution, and crashes on values that it does not expect.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from .script import Command

CONTROLS = ("swtcontrol", "fuse", "recloser", "relay")
_STATES = ("state", "action")
_VERBS = {"o": "open", "t": "open", "c": "close"}

Control = tuple[str, str]
"""A class and a name."""


class Operation(NamedTuple):
    verb: str
    kind: str
    name: str
    terminal: str
    conductor: str
    """Empty for all."""


class Controls:
    def __init__(self) -> None:
        self._settings: dict[Control, dict[str, str]] = {}
        self._have_opened: set[Control] = set()

    def edit(
        self, command: Command, verb: str, control: Control, given: Mapping[str, str]
    ) -> Iterator[Operation]:
        """Take a control's new properties, and say what they do to its element."""
        sets_state = not given.keys().isdisjoint((*_STATES, "normal"))
        if verb == "BatchEdit":
            if sets_state:
                raise command.fault(
                    f"pqm does not set the state of a {control[0]} by BatchEdit; edit each one"
                )
            return
        settings = self._settings.setdefault(control, {})
        settings.update(self._settings.get((control[0], given.get("like", "").lower()), {}))
        settings.update({"state" if name in _STATES else name: value for name, value in given.items()})
        side = "switched" if "switchedobj" in settings else "monitored"
        kind, _, name = settings.get(f"{side}obj", "").lower().partition(".")
        if not name or not (sets_state or f"{side}obj" in given or "like" in given):
            return
        terminal = settings.get("switchedterm") or settings.get(f"{side}term", "1")
        states = self._states(control)
        for conductor, state in enumerate(states, 1):
            if state[0] not in _VERBS:
                raise command.fault(f"a state is open or closed, not {state[:40]!r}")
            if state[0] != "c":
                self._have_opened.add(control)
            elif "state" not in given and control not in self._have_opened:
                # Only State closes what an Open command has opened.
                continue
            yield Operation(_VERBS[state[0]], kind, name, terminal, str(conductor) if len(states) > 1 else "")

    def doubt(self, control: Control) -> str | None:
        settings = self._settings.get(control, {})
        is_held = (
            settings.get("lock", "n")[0].lower() in "yt" or settings.get("enabled", "y")[0].lower() in "nf"
        )
        if control[0] == "swtcontrol" and is_held and any(state[0] != "c" for state in self._states(control)):
            return (
                f"swtcontrol.{control[1]:.40} is locked or disabled, so OpenDSS may not open its switch, "
                "but it is read as open; settle it with Open or Close on the line"
            )
        return None

    def _states(self, control: Control) -> list[str]:
        settings = self._settings.get(control, {})
        # Only a switch control starts in its normal state.
        normal = settings.get("normal", "") if control[0] == "swtcontrol" else ""
        return settings.get("state", normal).lower().replace(",", " ").split()
