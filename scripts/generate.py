#!/usr/bin/env python3
"""Write a seeded bilinear model in the LP format.

  scripts/generate.py pricing 20 --seed 3 > pricing.lp

Every family has bounds on its products, which is where the hull is stronger than McCormick.
Every model is feasible and bounded, and its number of terms is proportional to its size.
"""

import argparse
import math
import random
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

# A coefficient, then one variable or the two factors of a product.
Term = tuple[float, str] | tuple[float, str, str]
TERMS_PER_LINE = 6


def number(value: float) -> str:
    return f"{value:.6g}"


def expression(terms: Iterable[Term], *, halved: bool = False) -> str:
    """The terms in LP syntax. An objective doubles its products and divides their bracket by 2."""
    linear: list[str] = []
    products: list[str] = []
    for term in terms:
        is_product = len(term) == 3
        size = abs(term[0]) * (2 if halved and is_product else 1)
        text = f"{'-' if term[0] < 0 else '+'} {number(size)} {' * '.join(term[1:])}"
        (products if is_product else linear).append(text)
    if products:
        products[0] = "+ [ " + products[0].removeprefix("+ ")
        products[-1] += " ] / 2" if halved else " ]"
    words = linear + products
    lines = (" ".join(words[at : at + TERMS_PER_LINE]) for at in range(0, len(words), TERMS_PER_LINE))
    return "\n   ".join(lines).removeprefix("+ ")


@dataclass
class Model:
    sense: str
    objective: list[Term] = field(default_factory=list)
    rows: list[str] = field(default_factory=list)
    bounds: list[str] = field(default_factory=list)

    def variable(self, name: str, lower: float, upper: float) -> str:
        self.bounds.append(f" {number(lower)} <= {name} <= {number(upper)}")
        return name

    def row(self, name: str, terms: Iterable[Term], relation: str, side: float) -> None:
        self.rows.append(f" {name}: {expression(terms)} {relation} {number(side)}")

    def bound_product(self, name: str, x: str, y: str, lower: float, upper: float) -> None:
        self.row(f"{name}_min", [(1, x, y)], ">=", lower)
        self.row(f"{name}_max", [(1, x, y)], "<=", upper)

    def text(self) -> str:
        objective = f" value: {expression(self.objective, halved=True)}"
        return "\n".join([self.sense, objective, "Subject To", *self.rows, "Bounds", *self.bounds, "End\n"])


def overlapping_groups(size: int, width: int, rng: random.Random) -> list[list[int]]:
    """Two random partitions of range(size): each item is in two groups, which ties all together."""
    groups = []
    for _ in range(2):
        order = rng.sample(range(size), size)
        groups += [sorted(order[start : start + width]) for start in range(0, size, width)]
    return groups


def pricing(size: int, rng: random.Random) -> Model:
    """Choose each good's price and sales for the most profit, under a cap on its revenue.

    Demand falls with a good's price and rises with its neighbour's. Plants have capacities, and a
    regulator limits each basket's average price. Last year's prices and sales are feasible.
    """
    model = Model("Maximize")
    old_price = [rng.uniform(4, 12) for _ in range(size)]
    old_sales = [rng.uniform(5, 20) for _ in range(size)]
    price = [model.variable(f"price{i}", 0.4 * p, 2.2 * p) for i, p in enumerate(old_price)]
    sales = [model.variable(f"sales{i}", 0.2 * q, 2.5 * q) for i, q in enumerate(old_sales)]
    for i, (p, q) in enumerate(zip(old_price, old_sales, strict=True)):
        model.objective += [(1, price[i], sales[i]), (-rng.uniform(0.2, 0.6) * p, sales[i])]
        model.row(f"cap{i}", [(1, price[i], sales[i])], "<=", rng.uniform(1.05, 1.5) * p * q)
        own = rng.uniform(0.4, 1.0) * q / p
        demand: list[Term] = [(1, sales[i]), (own, price[i])]
        level = rng.uniform(1.2, 1.8) * q + own * p
        if i > 0:
            cross = rng.uniform(0.05, 0.2) * q / old_price[i - 1]
            demand.append((-cross, price[i - 1]))
            level -= cross * old_price[i - 1]
        model.row(f"demand{i}", demand, "<=", level)
    for k, group in enumerate(overlapping_groups(size, 5, rng)):
        hours = {i: rng.uniform(0.5, 2) for i in group}
        capacity = 1.15 * sum(hours[i] * old_sales[i] for i in group)
        model.row(f"plant{k}", [(hours[i], sales[i]) for i in group], "<=", capacity)
    for k, group in enumerate(overlapping_groups(size, 6, rng)):
        model.row(f"basket{k}", [(1 / old_price[i], price[i]) for i in group], "<=", 1.1 * len(group))
    return model


def mixed_sign(size: int, rng: random.Random) -> Model:
    """Products whose factors and bounds all span zero, tied by rows that a planted point meets."""
    model = Model("Minimize")
    planted: dict[str, float] = {}
    for i in range(size):
        x, y = (model.variable(f"{name}{i}", -rng.uniform(1, 4), rng.uniform(1, 4)) for name in "xy")
        planted |= {x: rng.uniform(-0.9, 0.9), y: rng.uniform(-0.9, 0.9)}
        model.bound_product(f"product{i}", x, y, -rng.uniform(1, 3), rng.uniform(1, 3))
        model.objective += [(rng.uniform(-2, 2), x), (rng.uniform(-2, 2), y), (rng.uniform(-2, 2), x, y)]
    for k, group in enumerate(overlapping_groups(size, 4, rng)):
        terms = [(rng.uniform(-1, 1), f"{name}{i}") for i in group for name in "xy"]
        level = sum(weight * planted[name] for weight, name in terms)
        model.row(f"balance{k}", terms, "<=", level + rng.uniform(0.1, 0.5))
        model.row(f"reserve{k}", terms, ">=", level - rng.uniform(0.1, 0.5))
    return model


def layout(size: int, rng: random.Random) -> Model:
    """Rooms of bounded area stand side by side in strips, and the strips fill a rectangular site.

    Walls and land cost money, and floor area earns rent. Square rooms of least area are feasible.
    """
    model = Model("Minimize")
    per_strip = min(math.ceil(math.sqrt(size)), 8)
    strips = [range(start, min(start + per_strip, size)) for start in range(0, size, per_strip)]
    longest_wall = 12
    site_width = model.variable("site_width", 2, longest_wall * per_strip)
    for s, rooms in enumerate(strips):
        depth = model.variable(f"depth{s}", 2, longest_wall)
        model.objective.append((1, site_width, depth))
        for i in rooms:
            width, length = (model.variable(f"{name}{i}", 2, longest_wall) for name in ("width", "length"))
            least = rng.uniform(10, 40)
            model.bound_product(f"area{i}", width, length, least, rng.uniform(1.2, 1.8) * least)
            model.objective += [(rng.uniform(1, 5), width), (rng.uniform(1, 5), length)]
            model.objective.append((-rng.uniform(1, 2.2), width, length))
            model.row(f"fits{i}", [(1, length), (-1, depth)], "<=", 0)
            model.row(f"not_wide{i}", [(1, width), (-3, length)], "<=", 0)
            model.row(f"not_long{i}", [(1, length), (-3, width)], "<=", 0)
        model.row(f"strip{s}", [*((1, f"width{i}") for i in rooms), (-1, site_width)], "<=", 0)
    return model


FAMILIES: dict[str, Callable[[int, random.Random], Model]] = {
    "pricing": pricing,
    "mixed-sign": mixed_sign,
    "layout": layout,
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("family", choices=FAMILIES)
    parser.add_argument("size", type=int, help="the number of bounded products")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    if args.size < 1:
        parser.error("the size must be at least 1")
    model = FAMILIES[args.family](args.size, random.Random(args.seed))
    sys.stdout.write(f"\\ scripts/generate.py {args.family} {args.size} --seed {args.seed}\n{model.text()}")


if __name__ == "__main__":
    main()
