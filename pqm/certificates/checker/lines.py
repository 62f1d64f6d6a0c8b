"""Lines: a word, and then groups of whole numbers with a semicolon between them."""

from collections.abc import Callable, Container, Iterator

from .refusals import Unreadable, require

Tick = Callable[[], object]  # called often, so that a caller can stop a long check

# What a group may hold, besides a fixed number of numbers.
LIST = "any numbers"
SET = "numbers that all differ"

# The groups that follow each word.
SHAPES: dict[str, tuple[int | str, ...]] = {
    # The model
    "costs": (1, LIST),
    "fixed": (SET, SET),
    "rows": (LIST, LIST, LIST),
    # A rule of zero injection, and the rows that follow from it
    "network": (LIST, LIST),
    "sequential": (1, SET),
    "matching": (1, SET),
    "derive": (LIST, LIST),
    # What is asked, and in what costs it is proven
    "within": (3,),
    "cheapest": (1,),
    "budget": (2, LIST),
    "trade": (2,),
    "cover": (SET,),
    "shrink": (2,),
    # Steps that change a problem
    "slack": (1,),
    "force": (SET,),
    "implied": (SET, LIST),
    "dominated": (SET, LIST, LIST),
    "probe": (LIST, LIST),
    "exclude": (1,),
    "eliminate": (SET, SET, LIST, LIST, LIST),
    "block": (SET,),
    "again": (SET,),
    # Steps that end a proof
    "end": (0,),
    "branch": (1,),
    "bound": (1,),
    "search": (1,),
    # A tree of prices, and what is drawn from it
    "cut": (2, LIST, LIST, LIST),
    "price": (1, LIST, LIST),
    "short": (1,),
    "fork": (1,),
    "leaf": (0,),
    "settle": (SET, SET, SET),
}

RULE_WORDS = {"network", "sequential", "matching", "derive"}

# For each first line, the words that its version of the format does not have.
VERSIONS: dict[bytes, set[str]] = {
    b"pqm-certificate 1": {"within", "cheapest", "budget", "trade", "cover", "slack", *RULE_WORDS},
    b"pqm-certificate 2": set(),
}


class Reader:
    """Hands out the lines in order. `number` and `word` name the one in hand, should it be refused."""

    def __init__(self, data: bytes, tick: Tick) -> None:
        self.data = data
        self.start = 0  # of the next line. It is past the end of the data once a line has had no line feed
        self.tick = tick
        self.number = 0
        self.word = ""
        self.later_words: set[str] = set()

    def read_version(self) -> None:
        first_line = self.read_text("format")
        require(first_line in VERSIONS, "it is not 'pqm-certificate 1' or 'pqm-certificate 2'")
        self.later_words = VERSIONS[first_line]

    def read_text(self, name: str) -> bytes:
        """The next line as it stands, which is empty if there is none."""
        self.number += 1
        self.word = name
        end = self.data.find(b"\n", self.start)
        if end < 0:
            end = len(self.data)
        line = self.data[self.start : end]
        self.start = end + 1
        return line.removesuffix(b"\r")

    def read(self, expected: Container[str]) -> list[list[int]]:
        """The groups of the next line, whose word must be among those expected."""
        self.tick()
        line = self.read_text("unreadable")
        require(self.start <= len(self.data), "the file ends too soon", Unreadable)
        head, _, rest = line.partition(b" ")
        word = head.decode("latin-1")
        require(word in SHAPES, "it starts with no known word", Unreadable)
        self.word = word
        require(word not in self.later_words, "this version of the format has no such line", Unreadable)
        groups = parse_groups(rest, SHAPES[word])
        require(word in expected, "it is out of place")
        return groups

    def comes_next(self, word: str) -> bool:
        return self.data.startswith(word.encode(), self.start)

    def require_end(self) -> None:
        require(self.start == len(self.data), "the file goes on after the proof ends", Unreadable)


def parse_groups(text: bytes, shapes: tuple[int | str, ...]) -> list[list[int]]:
    """No sign gets past this, so every number of a certificate is 0 or more."""
    other_characters = text.translate(None, delete=b"0123456789 ;")
    require(not other_characters, "it holds more than whole numbers", Unreadable)
    groups = [list(map(int, group.split())) for group in text.split(b";")]
    require(len(groups) == len(shapes), "it has too many or too few groups", Unreadable)
    for group, shape in zip(groups, shapes, strict=True):
        if shape == SET:
            require(len(set(group)) == len(group), "a set has a member twice")
        elif shape != LIST:
            require(len(group) == shape, "a group has the wrong size", Unreadable)
    return groups


def paired(first: list[int], second: list[int]) -> Iterator[tuple[int, int]]:
    require(len(first) == len(second), "its groups do not pair up")
    return zip(first, second, strict=True)
