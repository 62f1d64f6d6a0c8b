"""The words that say whether a line is in service, in English, Portuguese, Spanish, French, German and
Italian. All are written as `headers.key` leaves them."""

import re
from collections.abc import Collection

from ..common.labels import whole_number
from .headers import key
from .table import is_number

# These speak of a circuit under any title.
_CLOSED = (
    r"closed?|in(?:service|operation)|energi[sz]ed|connected|e[mn](?:servi(?:co|cio|ce)|operac(?:ao|ion))|"
    r"(?:ligad|fechad|energizad|conectad|cerrad|chius|collegat|conness|inserit)[oa]s?|in(?:servizio|esercizio)|"
    r"(?:ferme|connecte|enclenche)e?|soustension|geschlossen|eingeschaltet|inbetrieb|verbunden"
)
_OPEN = (
    r"open(?:ed)?|outofservice|outofoperation|outserv(?:ice)?|deenergi[sz]ed|disconnected|tripped|outaged?|oos|"
    r"f(?:ora|uera)de(?:servici?o|operac(?:ao|ion))|fuori(?:servizio|esercizio)|hors(?:service|tension)|"
    r"(?:desligad|abi?ert|desenergizad|desconectad|apert|scollegat|disconness|disinserit)[oa]s?|"
    r"(?:ouvert|deconnecte|declenche)e?|offen|geoffnet|geoeffnet|(?:aus|ab)geschaltet|ausserbetrieb|getrennt"
)
# These may as well speak of a tap changer or a relay.
_ON = (
    r"on|in|active|enabled|online|operational|operating|available|(?:ativ|activ|attiv|operativ|encendid)[oa]|"
    r"(?:ativ|activ|habilit)ad[oa]|actif|marche|ein|an|zu|aktiv|acceso"
)
_OFF = (
    r"off|out|inactive|disabled|offline|unavailable|(?:inativ|inactiv|inattiv|inoperativ|apagad)[oa]|"
    r"(?:desativ|desactiv|desh?abilit)ad[oa]|inactif|arret|aus|auf|inaktiv|spento"
)
_NORMALLY = "(?:is)?(?:normal(?:ly|mente|ement|erweise)?|norm)?"
_NOT = "not|non|nao|no|nicht|pas"
_STATE = re.compile(
    f"{_NORMALLY}(?P<not>{_NOT})??(?:(?P<closed>{_CLOSED})|(?P<open>{_OPEN})|(?P<on>{_ON})|(?P<off>{_OFF}))"
)

YES = {
    "1",
    "yes",
    "y",
    "true",
    "sim",
    "s",
    "verdadeiro",
    "si",
    "verdadero",
    "oui",
    "vrai",
    "ja",
    "wahr",
    "vero",
}
NO = {"0", "no", "n", "false", "nao", "falso", "non", "faux", "nein", "falsch"}

# A letter means something only beside its partner: F is false beside T, but "fechado" beside A.
NORMAL_POSITIONS = (("nc", "no"), ("nf", "na"), ("nc", "na"), ("nf", "no"))
_CLOSED_AND_OPEN = (
    *NORMAL_POSITIONS,
    *("ld", "cd", "co", "fa", "ca", "fo", "ea", "go", "ai", "io"),
    *(("es", "fs"), ("es", "hs"), ("is", "os"), ("is", "oos"), ("up", "down")),
)
_YES_AND_NO = ("tf", "vf", "wf", "jn", "on")

# Under these titles a value that cannot be read is an error.
_SURE_STATUS = re.compile(
    r"(?:line|branch|br|circuit|is)?(?:status|state|stat|st|inservice|service|inoperation|closed|active|"
    r"enabled|energi[sz]ed|connected|online|situacao|estado|emservico|emoperacao|"
    r"(?:ligad|ativ|fechad|energizad|conectad)[oa])(?:d[aeo])?(?:linha|circuito|operativo)?|"
    r"(?:is)?(?:outofservice|outage|open|normallyopen|disabled|inactive|offline|"
    r"foradeservico|foradeoperacao|(?:desligad|abert|inativ)[oa])"
)
_OF_WHAT = (
    r"line|branch|br|circuit|switch(?:ing)?|sw|breaker|cb|connection|service|operati(?:ng|on|onal)|op|normale?|"
    r"initial|inicial|current|actual|atual|flag|is|linha|linea|ligne|leitungs?|circuito|ramo|rama|chave|"
    r"disjuntor|interruptor|schalt(?:er)?|betriebs|operativo|operacional|d[aeiou]|del(?:la)?|la"
)
_STATUS = re.compile(
    f"(?:{_OF_WHAT}){{0,2}}(?:status|state|estado|estatus|situac(?:ao|ion)|etat|statut|zustand|stato)"
    f"(?:{_OF_WHAT}){{0,3}}"
)
_SUBJECT = re.compile(f"^(?:{_OF_WHAT})|(?:{_OF_WHAT})$")
_HINT = re.compile(
    r"stat[ueo]|estado|etat|zustand|situa[cz]|servi[cz]|posi[tcz]|stellung|condi[tcz]|opera[tcz]|betrieb|"
    r"switch|breaker|chave|disjun|disjonc|interrup|schalt|connect|conex|^cb$|^sw$"
)


def word(cell: str) -> str:
    """Empty for a number that is not whole, and for a mark such as a tick."""
    return (whole_number(cell) or "") if is_number(cell) else key(cell)


def state(text: str) -> bool | None:
    """Whether a word means in service, or out of it, by itself."""
    match = _STATE.fullmatch(text)
    return None if match is None else bool(match["closed"] or match["on"]) != bool(match["not"])


def speaks_of_a_circuit(text: str) -> bool:
    match = _STATE.fullmatch(text)
    return bool(match and (match["closed"] or match["open"]))


def abbreviations(words: Collection[str], yes: bool) -> dict[str, bool]:
    """What a column's letters mean, if all pairs that hold them agree. `yes` is what a yes would mean."""
    pairs = [{closed: True, opened: False} for closed, opened in map(tuple, _CLOSED_AND_OPEN)]
    pairs += [{true: yes, false: not yes} for true, false in map(tuple, _YES_AND_NO)]
    readings = [{each: pair[each] for each in words} for pair in pairs if all(each in pair for each in words)]
    return readings[0] if readings and all(reading == readings[0] for reading in readings) else {}


def is_abbreviation(text: str) -> bool:
    return any(text in tuple(pair) for pair in (*_CLOSED_AND_OPEN, *_YES_AND_NO))


def is_sure_status(title: str) -> bool:
    return _SURE_STATUS.fullmatch(key(title)) is not None


def yes_means(title: str) -> bool | None:
    """True under "Status" and "Closed", False under "Open", and None under a title that names no status."""
    text = key(title)
    if text in ("in", "out", "an", "auf", "zu") or re.fullmatch("no[a-z]{0,2}", text):
        return None
    for spelling in (text, _SUBJECT.sub("", text)):
        if (meaning := state(spelling)) is not None:
            return meaning
    return True if _STATUS.fullmatch(text) or _SURE_STATUS.fullmatch(text) else None


def hints_at_status(title: str) -> bool:
    return _HINT.search(key(title)) is not None
