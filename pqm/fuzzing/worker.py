"""The process in which a search answers model after model. `Apart` starts it."""

import os
import pickle
import sys
from typing import BinaryIO

from ..contract.registry import find_backend, load_backend
from ..support.errors import InputError
from .asking import Here

_LOG = 2


def main() -> None:
    # The search gets other streams, so that nothing it prints or reads can spoil ours.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(_LOG, 1)
    name = pickle.load(requests)
    try:
        backend = find_backend(name)
        load_backend(name, backend)
        _reply(replies, backend.describe())
        while requests.peek(1):
            request = pickle.load(requests)
            _clear_log()
            _reply(replies, Here(name).ask(request))
    except InputError as refusal:
        _reply(replies, refusal)


def _reply(replies: BinaryIO, answer: object) -> None:
    replies.write(pickle.dumps(answer))
    replies.flush()


def _clear_log() -> None:
    """The last words before a crash must be about the model that caused it."""
    sys.stdout.flush()
    os.ftruncate(_LOG, 0)
    os.lseek(_LOG, 0, os.SEEK_SET)


if __name__ == "__main__":
    main()
    os._exit(0)  # a solver's threads and destructors must not delay the end
