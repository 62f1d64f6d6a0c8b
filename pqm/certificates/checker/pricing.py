"""Pricing: the columns that a search can rule out at a node, by giving each unmet row a price.

The argument is that of a tree's `price`, and holds at any prices of 0 or more. So how they are chosen
decides only the time that a search takes.
"""

from .bits import Bits, places_of
from .model import Cost

Place = int  # of a column or a row, in the search's own numbering
BitRow = tuple[Bits, int, Bits]  # a row's columns, its demand, and its own bit in a set of rows
Lack = tuple[Place, Bits, int]  # an unmet row, its columns, and how many of them it lacks
Prices = list[int]  # for each row

PRICE_SCALE = 4096  # prices are in units so many times finer than costs
PRICE_ROUNDS = 2

# Where prices rule out few columns, as in symmetric problems, most nodes go without. Each of those earns 1.
FIRST_CREDIT = 1000
CREDIT_FOR_A_NODE = -120
CREDIT_FOR_A_COLUMN = 20


class Pricing:
    def __init__(self, costs: list[Cost], rows_of: list[Bits], rows: list[BitRow]) -> None:
        self.costs = [PRICE_SCALE * cost for cost in costs]
        self.cheapest = min(self.costs, default=0)
        self.rows_of = [places_of(own) for own in rows_of]
        self.credit = FIRST_CREDIT
        # At first each column shares its cost out among its rows, and a row asks the least of its shares.
        shares = [cost // max(1, len(own)) for cost, own in zip(self.costs, self.rows_of, strict=True)]
        self.first = [min(map(shares.__getitem__, places_of(own)), default=0) for own, _, _ in rows]

    def narrow(
        self, inherited: Prices, taken: Bits, unmet: list[BitRow], usable: list[Place], funds: Cost
    ) -> tuple[Prices, list[Place]]:
        """Better prices, and those of the usable columns that a cover within the funds may still have."""
        if self.credit < 0:
            self.credit += 1
            return inherited, usable
        lacks = [
            (bit.bit_length() - 1, own, demand - (own & taken).bit_count()) for own, demand, bit in unmet
        ]
        prices = [0] * len(inherited)  # a row that is met has no price
        for row, _, _ in lacks:
            prices[row] = inherited[row]
        kept = usable
        for _ in range(PRICE_ROUNDS):
            room, kept, bargains = self.bound(prices, lacks, kept, funds)
            if not kept:
                break
            self.adjust(prices, lacks, bargains, room)
        self.credit += CREDIT_FOR_A_NODE + CREDIT_FOR_A_COLUMN * (len(usable) - len(kept))
        return prices, kept

    def bound(
        self, prices: Prices, lacks: list[Lack], usable: list[Place], funds: Cost
    ) -> tuple[int, list[Place], Bits]:
        """The room that the funds leave, the columns that fit in it, and the bargains.

        A column's reduced cost is its cost less the prices of its rows. It is a bargain if that is below 0.
        A cover pays the price of all that the rows lack, and the reduced cost of each column that it takes.
        At best it takes just the bargains.
        """
        price_of = prices.__getitem__
        reduced = {place: self.costs[place] - sum(map(price_of, self.rows_of[place])) for place in usable}
        bargains = [place for place in usable if reduced[place] < 0]
        least = sum([prices[row] * lack for row, _, lack in lacks]) + sum(map(reduced.__getitem__, bargains))
        room = PRICE_SCALE * funds - least
        fitting = [] if room < 0 else [place for place in usable if reduced[place] <= room]
        return room, fitting, sum([1 << place for place in bargains])

    def adjust(self, prices: Prices, lacks: list[Lack], bargains: Bits, room: int) -> None:
        """A price rises if the bargains leave its row short. If they give it more, it falls, as far as 0."""
        pulls = [(row, lack - (own & bargains).bit_count()) for row, own, lack in lacks]
        pulls = [(row, pull) for row, pull in pulls if pull > 0 or (pull and prices[row])]
        step = (room + self.cheapest // 2) // (sum([pull * pull for _, pull in pulls]) + 1)
        for row, pull in pulls:
            price = prices[row] + step * pull
            prices[row] = price if price > 0 else 0
