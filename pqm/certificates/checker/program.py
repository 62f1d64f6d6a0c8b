"""The program: a file's name in, and one JSON object or one complaint out."""

import gc
import json
import sys

from .budgets import Budget
from .certificate import Checker
from .injection import Rule
from .model import Cost
from .questions import Answer, Cheapest, Question, Within
from .refusals import Refused

LONGEST_SPECTRUM = 1000


def decimal_text(cost: Cost, decimals: int) -> str:
    whole, fraction = divmod(cost, 10**decimals)
    return f"{whole}.{fraction:0{decimals}}".rstrip("0").rstrip(".")


def what_was_asked(question: Question, decimals: int) -> dict[str, object]:
    if isinstance(question, Within):
        share = f"{question.numerator}/{question.denominator}"
        return {"within": {"amount": decimal_text(question.fixed, decimals), "share": share}}
    if isinstance(question, Cheapest):
        return {"cheapest": str(question.number)}
    if isinstance(question, Budget):
        return {"budget": decimal_text(question.limit, decimals)}
    return {}


def report(question: Question, answer: Answer, decimals: int) -> dict[str, object]:
    fields: dict[str, object] = {
        "cost": None if answer.cost is None else decimal_text(answer.cost, decimals),
        "count": None if answer.count is None else str(answer.count),
    }
    if answer.spectrum:
        fields["dearest"] = decimal_text(answer.spectrum[-1][0], decimals)
        fields["spectrum"] = [
            {"cost": decimal_text(cost, decimals), "count": str(count)}
            for cost, count in answer.spectrum[:LONGEST_SPECTRUM]
        ]
    if isinstance(question, Budget) and answer.observed is not None:
        fields["observed"] = decimal_text(answer.observed, question.decimals)
        fields["observable"] = decimal_text(question.observable, question.decimals)
    return fields | what_was_asked(question, decimals)


def what_is_obeyed(rule: Rule | None, labels: list[str]) -> dict[str, object]:
    if rule is None:
        return {}
    buses = [labels[bus] for bus in sorted(rule.buses)]
    return {"zero_injection": {"rule": rule.name, "buses": buses}, "redundancy": rule.redundancy}


def main() -> None:
    sys.set_int_max_str_digits(0)  # a count may have any number of digits
    gc.disable()  # nothing here makes cycles, and looking for them would double the time
    if len(sys.argv) != 2:
        sys.exit("usage: python3 -I -S check.py CERTIFICATE")
    path = sys.argv[1]
    try:
        with open(path, "rb") as file:
            checker = Checker(file.read())
        model = checker.read_model()
        answer = checker.answer()
    except Refused as error:
        sys.exit(f"{path}: line {checker.number} ({checker.word}): {error}")
    except (OSError, MemoryError, KeyboardInterrupt) as error:
        sys.exit(f"{path}: {getattr(error, 'strerror', type(error).__name__)}")
    fields = report(checker.question, answer, model.decimals)
    print(json.dumps(fields | what_is_obeyed(checker.rule, model.labels)))


if __name__ == "__main__":
    main()
