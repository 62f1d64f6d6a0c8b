"""The words for kinds of equipment, in the languages of `status_words`."""

import re
from enum import Enum, auto

from ..common.labels import folded
from .status_words import speaks_of_a_circuit, state


class Kind(Enum):
    LINE = auto()
    CABLE = auto()
    TRANSFORMER = auto()
    SWITCH = auto()
    DC_LINK = auto()


_WORDS = {
    Kind.DC_LINK: r"(?:hv|mv)?dc(?:line|link)?|(?:elo|linha)cc|ccat|hgue?|ccht",
    Kind.SWITCH: (
        r"(?:load|break|circuit|air|bus|tie)*(?:switch|breaker|disconnect(?:or|er)?|coupler)|isolator|bustie|"
        r""
        r"(?:auto)?recloser|sectionali[sz]er|fuse|cutout|jumper|[vgoam]?cb|lbs|lbd|sw|brk|bkr|ds|dj|chave|"
        r"disjuntor|disyuntor|sec+ionadora?|sec+ionalizadora?|religadora?|reconectador|restaurador|interruptor|"
        r"fusivel|fusibl?e|fusibile|cuchilla|disjoncteur|sectionneur|interrupteur|reenclencheur|"
        r"\w*schalter|\w*trenner|\w*kupplung|sicherung|interruttor[ei]|sezionator[ei]|congiuntor[ei]"
    ),
    Kind.TRANSFORMER: (
        r"(?:auto|power)?(?:transform(?:er|ador|ateur|ator)|trasformator[ei]|trafo|transfo)|"
        r"transf|xfmr|xfr|xf|tr|trf|tx|t|atr|regulator|regulador|regulateur|regolatore|ltc|oltc|shifter|pst"
    ),
    Kind.CABLE: r"cable|cabo|cav[oi]|\w*kabel|underground|ug|ugc|subterrane[oa]|"
    r"souterraine?|interrat[oa]|submarine",
    Kind.LINE: (
        r"(?:ac|overhead|transmission)?line(?:segment)?|branch|feeder|section|segment|lateral|trunk|main|overhead|"
        r"conductor|wire|aerial|linha|linea|linee|ligne|\w*leitung|zweig|ramo|rami|rama|ramal|trecho|tramo|tratta|"
        r"troncon|alimentador|aere[oa]|aerien(?:ne)?|transmission|distribution|impedance|series|serie|reactor|"
        r""
        r"ac|hvac|l|ln|lt|tl|oh|ohl|ol|hv|mv|lv"
    ),
}
_PATTERNS = {kind: re.compile(f"(?:{words})(?:(?<=...)(?:s|es|en|n))?") for kind, words in _WORDS.items()}
_CONDUCTOR = re.compile(
    r"\b(?:acsr|aaac|aac|acar|accc|acss|caa|cal?|xlpe|epr|pvc|pilc|al|cu|copper|alumini?um|abc|awg|mcm|kcmil|mm|"
    r"na?[2yek]\w*|drake|hawk|linnet|grosbeak|dove|raven|penguin|partridge|rail|cardinal|condor|ibis|pigeon|quail|"
    r"sparrow|swan|tern|bluejay|finch|oriole|ostrich|robin|zebra|moose|panther|dog|rabbit|wolf|lynx|aster)\b|"
    r"[0-9] ?x ?[0-9]|[0-9]/[0-9]"
)
_CONDUCTOR_FALSE_FRIENDS = re.compile(r"ne[a-z]*")
_WITH = {"with", "com", "con", "avec", "mit", "without", "sem", "sin", "sans", "ohne", "senza", "and", "w"}
_OF = {"de", "da", "do", "di", "del"}
_NOT_IN_SERIES = re.compile(
    r"\b(?:earth|ground|erdung|aterr|terra|tierra|terre|shunt|three.?w|3.?w|tertiary)"
)
_NOT_BUILT = re.compile(
    r"\b(?:plan+ed|planejad|planifi|futur|propos|candidat|geplant|previst|prevu|spare|reserv|retired|decommis)"
)
_FILLERS = _OF | {"data", "list", "table", "dados", "datos", "daten", "dati", "donnees", "des", "of", "power"}
_FILLERS |= {"circuit", "transmissao", "transmision", "w", "winding", "two"}


def words_of(text: str) -> list[str]:
    """Its runs of letters, also parted where "LoadBreakSwitch" changes case."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=\b\w)\.(?=\w\b)", "", folded(spaced)))


def _kind_of_word(word: str) -> Kind | None:
    return next((kind for kind, pattern in _PATTERNS.items() if pattern.fullmatch(word)), None)


def kind_of(text: str) -> Kind | None:
    """None for what we do not know, and for what may be either, as "line with breaker" may."""
    words = words_of(text)
    if _NOT_IN_SERIES.search(folded(text[:200])) or is_not_built(text):
        return None
    if text == "cs":  # pandapower's cable system; in capitals it may be a "chave seccionadora"
        return Kind.CABLE
    whole = _kind_of_word("".join(words))
    if whole and _WITH.isdisjoint(words) and not (words == ["dc"] and any(map(str.isdigit, text))):
        return whole
    kinds = [_kind_of_word(word) for word in words]
    if Kind.SWITCH in kinds:
        is_alone = set(kinds) <= {Kind.SWITCH, None}
        is_head = kinds[-1] is Kind.SWITCH or (kinds[0] is Kind.SWITCH and not _OF.isdisjoint(words))
        return Kind.SWITCH if (is_alone or is_head) and _WITH.isdisjoint(words) and "+" not in text else None
    if Kind.DC_LINK in kinds:
        # Beside a voltage or a conductor, DC may stand for a double circuit.
        return Kind.DC_LINK if "dc" not in words or not any(map(str.isdigit, text)) else None
    return next((kind for kind in Kind if kind in kinds), None)


def is_conductor(text: str) -> bool:
    plain = _CONDUCTOR_FALSE_FRIENDS.sub("", folded(text[:200]))
    return bool(_CONDUCTOR.search(plain) or _CONDUCTOR.search(" ".join(re.findall("[a-z]+", plain))))


def is_not_built(text: str) -> bool:
    return _NOT_BUILT.search(folded(text[:200])) is not None


def says_open(text: str) -> bool:
    """Whether a phrase such as "normally open tie" or "chave NA" holds a word for open."""
    words = words_of(text)
    phrases = ("".join(words[at : at + size]) for at in range(len(words)) for size in (1, 2, 3))
    is_abbreviated = len(words) > 1 and re.search(r"\bN[./]?[OA]\b", text) and not text.isupper()
    return bool(is_abbreviated) or any(speaks_of_a_circuit(each) and not state(each) for each in phrases)


def is_tie(text: str) -> bool:
    """On a feeder, a tie is open unless a status says otherwise."""
    return "tie" in words_of(text) and "bus" not in words_of(text)


def kind_of_sheet(title: str) -> Kind | None:
    """Only for a title that says nothing else: "Lines 2030" and "Old lines" may be other cases."""
    words = [word for word in words_of(title) if word not in _FILLERS]
    is_plain = not re.search(r"[0-9](?![ _-]?w)", title.lower()) and all(map(_kind_of_word, words))
    return kind_of(" ".join(words)) if is_plain and len("".join(words)) > 1 else None
