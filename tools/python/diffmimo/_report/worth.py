"""What a machine gives for its price, and for its power."""

import re
from collections.abc import Sequence
from dataclasses import replace

from diffmimo._files.access import BadInput
from diffmimo._files.text import listed, rounded
from diffmimo._machines import score_2
from diffmimo._machines.machines import Machine, named
from diffmimo._machines.score import Scope, Speed
from diffmimo._report.page import Bar, Chart, Panel, Section
from diffmimo._report.ranking import Ranking

Prices = dict[str, float]  # by a machine's name

_PLAIN_NUMBER = re.compile(r"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)


def _price(text: str, given: str) -> float:
    """Reads a price. A comma is refused, since it separates thousands in some countries and
    decimals in others."""
    if not _PLAIN_NUMBER.fullmatch(text) or not 1e-9 <= float(text) <= 1e15:
        raise BadInput(
            f"--price {given!r}: a price is a number above 0, such as 4500 or 0.35, without a "
            "currency or a comma"
        )
    return float(text)


def read_prices(options: Sequence[str], machines: list[Machine]) -> Prices:
    prices: Prices = {}
    for given in options:
        label, equals, text = given.rpartition("=")
        if not equals:
            raise BadInput(f"--price takes LABEL=NUMBER, not {given!r}")
        price = _price(text.strip(), given)
        for machine in named(machines, label, "--price"):
            if prices.setdefault(machine.name, price) != price:
                raise BadInput(f"--price: {machine.name!r} is given two prices")
    return prices


def _chart(title: str, entries: list[tuple[Speed, str]], note: str) -> Chart:
    """Charts value for money or for power. Each entry is a score divided by a cost, and that cost
    in words."""
    ranked = sorted(entries, key=lambda entry: -entry[0].value)
    bars = [
        Bar(worth.machine, worth.value, worth.interval, text=rounded(worth.value), detail=cost)
        for worth, cost in ranked
    ]
    is_tie = len(ranked) > 1 and ranked[0][0].ties_with(ranked[1][0])
    return Chart(title, bars, f"{note}; first place is a tie" if is_tie else note)


def _for_the_money(ranking: Ranking, prices: Prices) -> Chart:
    priced = [place for place in ranking.places if place.standing.machine.name in prices]
    costs = [prices[place.standing.machine.name] for place in priced]
    worths = [place.speed.value / cost for place, cost in zip(priced, costs, strict=True)]
    if ranking.is_by_scores:
        scale = 1e3 if min(costs, default=0) >= 100 else 1.0  # a purchase, or an hour's rent
        note = f"on {ranking.title}, for each {scale:,.0f} of the price"
    else:
        scale = 100 / max(worths, default=1)
        note = f"on {ranking.title}, {ranking.basis}, with the best at 100"
    entries = [
        (
            replace(place.speed, machine=place.standing.name, value=scale * worth),
            f"(price {cost:,.10g})",
        )
        for place, worth, cost in zip(priced, worths, costs, strict=True)
    ]
    return _chart("Score for the money", entries, note)


def _for_the_watt(machines: list[Machine]) -> Chart:
    entries = []
    for machine in machines:
        for scope, part in ((Scope.CPU, "CPUs"), (Scope.GPU, "GPUs")):
            standing = score_2.standing_of(machine, scope)
            watts = score_2.watts_of(machine, scope)
            if watts and standing.score and standing.is_ranked:
                label = f"{standing.name}: {part}"
                worth = replace(standing.score, machine=label, value=standing.score.value / watts)
                entries.append((worth, f"({rounded(watts)} W)"))
    return _chart("Score for the watt", entries, "over the sustained run")


def section(machines: list[Machine], ranking: Ranking, prices: Prices) -> Section:
    money, watt = _for_the_money(ranking, prices), _for_the_watt(machines)
    words = []
    ranked = {place.standing.machine.name for place in ranking.places}
    left_out = [m.name for m in machines if m.name not in prices or m.name not in ranked]
    if prices and left_out:
        words.append(f"A price or a score is missing for {listed(left_out)}.")
    if watt.bars:
        words.append(
            "Power is that of the CPU's packages or of the GPUs, where the machine tells it. The "
            "rest of the system is not counted."
        )
    charts = [chart for chart in (money, watt) if chart.bars]
    return Section("Value", " ".join(words), panels=[Panel("", charts)])
