"""Names as people type them: in another case, or with a slip."""

from collections.abc import Collection, Iterable

_LONGEST = 60
_MOST_HINTS = 3
_LEAST_LIKENESS = 0.7
_AS_LIKE = 0.02
_WORTH_OF_A_WORD = 0.9


def respelled(typed: str, names: Collection[str]) -> str:
    """The one of `names` that `typed` is but for its case, or else `typed` itself."""
    if typed in names:
        return typed
    same = [name for name in names if name.casefold() == typed.casefold()]
    return same[0] if len(same) == 1 else typed


def nearest(typed: str, names: Iterable[str], least: float = _LEAST_LIKENESS) -> list[str]:
    """The few that are most like `typed`, as a whole or in one word. None, if none is like it."""
    from difflib import SequenceMatcher

    matcher = SequenceMatcher(b=typed[:_LONGEST].casefold())

    def likeness(text: str) -> float:
        matcher.set_seq1(text)
        may_do = matcher.real_quick_ratio() >= least and matcher.quick_ratio() >= least
        # Of two that match equally far, the one with the same letters comes first: a swap is a common slip.
        return matcher.ratio() * 0.75 + matcher.quick_ratio() * 0.25 if may_do else 0

    scores = {}
    for name in names:
        whole = name[:_LONGEST].casefold()
        words = whole.replace("-", " ").replace("_", " ").split()
        by_word = max(map(likeness, words)) if len(words) > 1 else 0
        scores[name] = max(likeness(whole), _WORTH_OF_A_WORD * by_word)
    enough = max(least, max(scores.values(), default=0) - _AS_LIKE)
    return [name for name, score in scores.items() if score >= enough][:_MOST_HINTS]


def did_you_mean(names: Iterable[str]) -> str:
    """The end of a message, which is empty if there are no names."""
    offer = " or ".join(names)
    return f"; did you mean {offer}?" if offer else ""
