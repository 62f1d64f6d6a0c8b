"""What every command says first: the network that it read, and what the monitors are for."""

from ..model.aims import Aim
from ..model.cover import CoverModel
from ..model.network import Network
from ..model.sag_table import SagTable
from .output import counted, say, source_facts, source_summary


def say_subject(source: Network | CoverModel, aim: Aim | None) -> None:
    if isinstance(source, SagTable):
        sizes = (
            counted(len(source.faults), "fault"),
            counted(len(source.buses), "candidate bus", "candidate buses"),
        )
        say(
            f"{source.name}: {', '.join(sizes)}"
            + "".join(f"; left out: {what} ({number:,})" for what, number in source.left_out.items())
        )
    else:
        say(source_summary(source))
    if aim and aim.summary():
        say(aim.summary())


def subject_facts(source: Network | CoverModel, aim: Aim | None) -> dict[str, object]:
    return {"network": source_facts(source), **(aim.facts() if aim else {})}
