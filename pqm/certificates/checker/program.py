"""The program: a file's name in, and one JSON object or one complaint out."""

import gc
import json
import sys

from .certificate import Checker
from .model import Cost
from .refusals import Refused


def decimal_text(cost: Cost, decimals: int) -> str:
    whole, fraction = divmod(cost, 10**decimals)
    return f"{whole}.{fraction:0{decimals}}".rstrip("0").rstrip(".")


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
        cost, count = checker.prove()
    except Refused as error:
        sys.exit(f"{path}: line {checker.number} ({checker.word}): {error}")
    except (OSError, MemoryError, KeyboardInterrupt) as error:
        sys.exit(f"{path}: {getattr(error, 'strerror', type(error).__name__)}")
    cost_text = None if cost is None else decimal_text(cost, model.decimals)
    print(json.dumps({"cost": cost_text, "count": str(count)}))


if __name__ == "__main__":
    main()
