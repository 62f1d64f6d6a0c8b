"""What every command says first: the network that it read, and what the monitors are for."""

from ..model.cover import CoverModel
from ..model.network import Network
from .output import say_each, source_facts, source_summary


def say_subject(source: Network | CoverModel, model: CoverModel) -> None:
    lines = source_summary(source), model.aim.summary() if model.aim else "", model.question.summary(model)
    say_each(filter(None, lines))


def subject_facts(source: Network | CoverModel, model: CoverModel) -> dict[str, object]:
    aim = model.aim.facts() if model.aim else {}
    return {"network": source_facts(source), **aim, **model.question.facts(model)}
