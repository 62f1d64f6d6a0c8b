"""A plan on the terminal, and in JSON."""

from collections.abc import Sequence

from ..model.aims import Labels
from ..model.sags import Sags
from ..model.wiring import Wirings
from ..planning import summary
from ..planning.analysis import Ranked
from ..planning.plans import Plan
from ..planning.sensitivity import Sensitivity
from ..planning.tables import difference
from ..support.errors import name_some
from ..support.numerals import cost_for_people, cost_text, count_for_people, count_text, percent
from .output import bus_list, print_table, say

_ROWS_SHOWN = 30
_BUSES_SHOWN = 40
_FAULTS_SHOWN = 8
_NUMERIC = ("Monitors", "Rank", "Index", "Cost", "Premium", "Step", "Channels", "Spent", "Coverage")


def plan_facts(made: Plan) -> dict[str, object]:
    installation = made.installation
    return {
        "proven": made.proven,
        **(_set_facts(made) if made.proven else _gap_facts(made)),
        "chosen": made.chosen,
        "chosen_cost": cost_text(made.cost_of(made.chosen)),
        "observed": cost_text(installation.observed),
        "observable": cost_text(installation.observable),
        "unobserved": installation.unobserved,
        "installation": [
            {
                **step._asdict(),
                **{name: cost_text(getattr(step, name)) for name in ("cost", "spent", "observed")},
                "best_observed": None if step.best_observed is None else cost_text(step.best_observed),
            }
            for step in installation.steps
        ],
        "observers": made.observers,
        "dark_if_failed": made.dark_if_failed,
        **(_sensitivity_facts(made.sensitivity) if made.sensitivity else {}),
    }


def _sensitivity_facts(found: Sensitivity) -> dict[str, object]:
    return {
        "sensitivity": {
            bus: {way: None if rise is None else cost_text(rise) for way, rise in rises._asdict().items()}
            for bus, rises in found.rises.items()
        },
        "sensitivity_not_reached": found.not_reached,
    }


def _gap_facts(made: Plan) -> dict[str, object]:
    gap = made.result.gap if made.result else None
    return {"gap": None if gap is None else float(gap)}


def _set_facts(made: Plan) -> dict[str, object]:
    def offered(placements: Sequence[Ranked]) -> list[dict[str, object]]:
        return [
            {
                **ranked._asdict(),
                "cost": cost_text(made.cost_of(ranked.buses)),
                "premium": cost_text(made.premium_of(ranked.buses)),
            }
            for ranked in placements
        ]

    near = {"by_premium": offered(made.by_premium), "different": offered(made.different)}
    return {
        "cost": cost_text(made.cost),
        "count": count_text(made.count),
        "dearest": cost_text((made.result and made.result.dearest) or made.cost),
        "always": made.always,
        "never": made.never,
        "shares": {
            bus: {
                "share": float(share),
                "exact": f"{count_text(share.numerator)}/{count_text(share.denominator)}",
            }
            for bus, share in made.shares.items()
            if made.roles[bus] == "sometimes" or share > 1
        },
        "top": offered(made.top),
        "ties_for_best": count_text(made.ties_for_best),
        **(near if made.by_premium else {}),
        "monitor_counts": {monitors: count_text(optima) for monitors, optima in made.monitor_counts.items()},
    }


def print_plan(made: Plan, choice: str) -> None:
    if not made.proven:
        say(summary.proof(made))
        say()
        say(f"Best placement met: {_buses(made, made.chosen)}")
    elif made.count == 1:
        _print_size(made)
        say(summary.lack_of_choice(made))
        say()
        say(f"Monitors at: {_buses(made, made.chosen)}")
    else:
        _print_shares(made)
        _print_offers(made)
        say()
        say(f"Chosen, {'rank ' * choice.isdecimal()}{choice.upper()}: {_buses(made, made.chosen)}")
    _print_installation(made)
    _print_observers(made)
    if made.sensitivity:
        _print_sensitivity(made, made.sensitivity)
    if not made.proven:
        say()
        say(f"Shown: {summary.standing(made)}.")


def _buses(made: Plan, labels: Sequence[str]) -> str:
    return bus_list(made.network, labels, _BUSES_SHOWN)


def _print_size(made: Plan) -> None:
    cost = f"{'Spent' if made.model.question.partial else 'Optimal cost'}: {cost_for_people(made.cost)}."
    dearest = made.result.dearest if made.result else None
    up_to = f", which cost up to {cost_for_people(dearest)}" if dearest and dearest > made.cost else ""
    say(f"{cost} {summary.words(made).many.capitalize()}: {count_for_people(made.count)}{up_to}.")


def _print_shares(made: Plan) -> None:
    one, many = summary.words(made)
    _print_size(made)
    say(f"In every {one} ({len(made.always):,}): {_buses(made, made.always)}")
    say(f"In no {one} ({len(made.never):,}): {_buses(made, made.never)}")
    varying = [bus for bus, role in made.roles.items() if role == "sometimes" or made.shares[bus] > 1]
    varying.sort(key=lambda bus: -float(made.shares[bus]))
    title = f"Share of {many}" + (", summed over its monitors" if isinstance(made.aim, Wirings) else "")
    _table(("Bus", title), [(_buses(made, [bus]), percent(made.shares[bus])) for bus in varying], [title])
    if len(made.monitor_counts) > 1:
        counts = [(f"{size:,}", count_for_people(optima)) for size, optima in made.monitor_counts.items()]
        _table(("Monitors", many.capitalize()), counts, [many.capitalize()])


def _print_offers(made: Plan) -> None:
    say()
    best, ties = made.top[0].redundancy_index, count_for_people(made.ties_for_best)
    say(f"Best redundancy index: {best:,}, reached by {ties} of the {summary.words(made).many}")
    _print_placements(made, made.top, "", most=len(made.top))
    if made.by_premium:
        say()
        say("The best redundancy at each premium. To take one, add --choose P1, for example.")
        _print_placements(made, made.by_premium, "P")
    if len(made.different) > 1:
        say()
        say("Placements that differ most from one another")
        _print_placements(made, made.different, "D")


def _print_placements(made: Plan, offered: Sequence[Ranked], letter: str, most: int = _ROWS_SHOWN) -> None:
    first = offered[0].buses

    def monitors(labels: Labels) -> str:
        """Long placements would look alike once cut short, so they show how they differ."""
        if labels is first or len(labels) <= _BUSES_SHOWN:
            return _buses(made, labels)
        gained, lost = difference(first, labels)
        instead = f" instead of {_buses(made, lost)}" if lost else ""
        change = f"with {_buses(made, gained)}{instead}" if gained else f"without {_buses(made, lost)}"
        return f"as {letter or 'rank '}1, but {change}"

    def money(labels: Sequence[str]) -> list[str]:
        amounts = (made.cost_of(labels), made.premium_of(labels)) if made.by_premium else ()
        return list(map(cost_for_people, amounts))

    rows = [
        (f"{letter}{place}", f"{index:,}", *money(labels), monitors(labels))
        for place, (index, labels) in enumerate(offered, 1)
    ]
    _table(
        ("Rank", "Index", *(("Cost", "Premium") if made.by_premium else ()), "Monitors at"), rows, most=most
    )


def _print_installation(made: Plan) -> None:
    installation = made.installation
    to_buy = [step for step in installation.steps if not step.existing]
    cost, coverage = cost_for_people(made.cost_of(made.chosen)), summary.coverage(made, installation)
    if premium := made.premium_of(made.chosen):
        cost += f", which is {cost_for_people(premium)} over the optimum"
    say(f"Monitors to buy: {len(to_buy):,}. Total cost: {cost}. Coverage {coverage}.")
    if unobserved := installation.unobserved:
        say(f"Unobserved ({len(unobserved):,}): {_buses(made, unobserved)}")
    has_channels = any(step.lines is not None for step in to_buy)
    rows = [
        (
            str(place),
            _buses(made, [step.monitor]),
            *[str(len(step.lines or ()))] * has_channels,
            *map(cost_for_people, (step.cost, step.spent)),
            percent(installation.coverage(step.observed)),
        )
        for place, step in enumerate(to_buy, 1)
    ]
    _table(("Step", "Install at", *["Channels"] * has_channels, "Cost", "Spent", "Coverage"), rows)
    if made.exact_curve:
        say()
        say(f"This order against the exact curve: {summary.against_the_curve(made, installation)}")


def _print_observers(made: Plan) -> None:
    is_sags, unobserved = isinstance(made.aim, Sags), set(made.installation.unobserved)

    def seen_by(thing: str, monitors: Sequence[str]) -> str:
        if monitors or thing in unobserved:
            return _buses(made, monitors)
        return "no bus can see it" if is_sags else "zero injection"

    def named(things: Sequence[str]) -> str:
        return name_some(things, _FAULTS_SHOWN) or "none" if is_sags else _buses(made, things)

    seen = [(named([thing]), seen_by(thing, monitors)) for thing, monitors in made.observers.items()]
    _table(("Fault", "Seen by") if is_sags else ("Bus", "Observed by"), seen)
    failures = sorted(made.dark_if_failed.items(), key=lambda failure: -len(failure[1]))
    lost = [(_buses(made, [monitor]), named(things)) for monitor, things in failures]
    _table(("If this monitor fails", "These faults are missed" if is_sags else "These go dark"), lost)


def _print_sensitivity(made: Plan, found: Sensitivity) -> None:
    say()
    say(f"Sensitivity: how much the optimal cost would rise. {found.proof()}")
    free = [bus for bus, rises in found.rises.items() if rises.required == rises.forbidden]
    barred = [bus for bus, rises in found.rises.items() if rises.required is None]
    for title, buses in (
        ("No rise, whether required or forbidden", free),
        ("No placement if forbidden", found.indispensable()),
        ("No placement if required", barred),
    ):
        if buses:
            say(f"{title} ({len(buses):,}): {_buses(made, buses)}")
    for header, rises in (
        (("Dearest to lose", "Rise if forbidden"), found.dearest_to_lose()),
        (("Cheapest to bring in", "Rise if required"), found.cheapest_to_add()),
    ):
        _table(header, [(_buses(made, [bus]), cost_for_people(rise)) for bus, rise in rises], header[1:])


def _table(
    header: Sequence[str], rows: Sequence[Sequence[str]], numeric: Sequence[str] = (), most: int = _ROWS_SHOWN
) -> None:
    if rows:
        say()
        print_table(header, rows[:most], numeric=(*_NUMERIC, *numeric))
    if len(rows) > most:
        say(f"and {len(rows) - most:,} more; --output and --json have them all")
