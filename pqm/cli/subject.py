"""What every command says first: the network that it read, and what the monitors are for."""

from ..model.aims import Aim
from ..model.cover import CoverModel
from ..model.network import Network
from .output import say, source_facts, source_summary


def say_subject(source: Network | CoverModel, aim: Aim | None) -> None:
    say(source_summary(source))
    if aim and aim.summary():
        say(aim.summary())


def subject_facts(source: Network | CoverModel, aim: Aim | None) -> dict[str, object]:
    return {"network": source_facts(source), **(aim.facts() if aim else {})}
