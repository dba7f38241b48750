"""Seeded random models with ratios, powers, roots and logic, each with a planted point."""

import random
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from expression_model import INF, Model, Point, Range, Tree, apply, number, variable

EXPONENTS = [2, 2, 3, 3, 4, 5, 6, -1, -2, -3, 0.5, 0.5, -0.5, 1.5, 2.5, 1 / 3, 2 / 3, 0.25, 0.6, 1.852, -1.2, 0.2857143]


class Generator:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.family = list(FAMILIES)[seed % len(FAMILIES)]
        self.count = self.random.randint(3, 5) if "logic" in self.family else self.random.randint(1, 4)
        self.integers = min(self.count - 1, self.random.choice([0, 0, 1, 2]))
        self.model = Model([], self.integers)
        self.planted: Point = []
        self.earlier: list[Tree] = []
        for index in range(self.count):
            self.add_variable(self.model.is_integer(index))
        FAMILIES[self.family](self)

    def add_variable(self, is_integer: bool) -> None:
        pick = self.random.choice
        lower: float
        upper: float
        if is_integer:
            lower, upper = pick([(0, 1), (0, 1), (0, 5), (-3, 3), (1, 20)])
            value: float = self.random.randint(lower, upper)
        else:
            scale = pick([1, 1, 1, 1, 2**-7, 64])
            lower, upper = pick([(0, 4), (0, 4), (0, 1), (1, 5), (-2, 3), (-4, 0), (-5, -1), (2, 3)])
            lower, upper = scale * lower, scale * upper
            inside = lower + (upper - lower) * self.random.randint(1, 15) / 16
            value = min(upper, max(lower, pick([inside, inside, inside, 0, 0, lower, upper, 2**-12])))
        is_open = not is_integer and self.random.random() < 0.1
        self.model.bounds.append((pick([lower, -INF]), INF) if is_open else (lower, upper))
        self.planted.append(value)

    def coefficient(self) -> Tree:
        return number(self.random.choice([1, 1, -1, -1, 2, -2, 3, 0.5, -0.25, 0.1, -1.7, 10]))

    def any_variable(self) -> Tree:
        return variable(self.random.randrange(self.count))

    def linear(self) -> Tree:
        indices = self.random.sample(range(self.count), self.random.randint(1, min(3, self.count)))
        return apply("sum", *(apply("*", self.coefficient(), variable(index)) for index in indices))

    def shifted(self, tree: Tree, values: list[float]) -> Tree:
        """`tree` plus the constant that gives it one of `values` at the planted point."""
        return apply("sum", tree, number(self.random.choice(values) - tree.value(self.planted)))

    def term(self, depth: int) -> Tree:
        """Defined at the planted point, and of modest size there."""
        while True:
            try:
                tree = self.any_term(depth)
                if abs(tree.value(self.planted)) < 1e7:
                    self.earlier.append(tree)
                    return tree
            except (ArithmeticError, ValueError):
                continue

    def any_term(self, depth: int) -> Tree:
        if depth == 0:
            return self.random.choice([self.any_variable, self.any_variable, self.linear])()
        first, second = (self.term(self.random.randrange(depth)) for _ in range(2))
        exponent = number(self.random.choice(EXPONENTS))
        near_pole = self.shifted(second, [2**-10, -(2**-10), 1, 0.25, 3])
        kinds: list[Callable[[], Tree]] = [
            lambda: apply("*", apply("*", first, second), self.any_variable()),
            lambda: apply("*", first, second),
            lambda: apply("/", first, second),
            lambda: apply("/", self.random.choice([first, self.coefficient()]), near_pole),
            lambda: apply("^", first, exponent),
            lambda: apply("^", self.shifted(first, [0, 0, 1, 2.5]), exponent),
            lambda: apply("abs", self.shifted(first, [0, 1, -1])),
            lambda: apply(self.random.choice(["min", "max"]), first, second, self.coefficient()),
            lambda: apply(
                "^", apply("sum", *(apply("^", t, number(2)) for t in (first, near_pole))), number(0.5)
            ),
            lambda: apply(
                "*", near_pole, apply("^", self.shifted(apply("/", first, near_pole), [0, 1]), number(2))
            ),
            lambda: apply("*", self.coefficient(), self.random.choice(self.earlier)),
            lambda: apply("sum", first, apply("*", self.coefficient(), second)),
        ]
        return self.random.choice(kinds)()

    def expression(self, depth: int) -> Tree:
        terms = [apply("*", self.coefficient(), self.term(depth)) for _ in range(self.random.randint(1, 2))]
        return apply(
            "sum", *terms, *self.random.choice([(), (), (self.any_variable(),), self.linear().operands])
        )

    def sides(self, tree: Tree) -> Range:
        value, slack = tree.value(self.planted), self.random.choice([0, 0.5, 2])
        # Where the value is rounded, a side right at it might exclude the planted point.
        margin = 0 if value * 2**20 % 1 == 0 else 1e-9 * max(1, abs(value))
        lower, upper = value - slack - margin, value + slack + margin
        return self.random.choice([(-INF, upper), (-INF, upper), (lower, INF), (lower, INF), (lower, upper)])

    def add_rows(self, count: int, make: Callable[[], Tree]) -> None:
        self.model.rows += [(tree, self.sides(tree)) for tree in (make() for _ in range(count))]

    def algebraic(self, depth: int) -> None:
        self.model.objective = self.expression(self.random.randint(0, depth))
        self.add_rows(self.random.randint(0, 2), lambda: self.expression(depth))
        self.add_rows(self.random.randint(0, 1), self.linear)

    def carried_objective(self) -> None:
        """min z with z = f(x), as model libraries write it."""
        self.algebraic(2)
        self.planted.insert(0, self.model.objective.value(self.planted))

        def renumbered(tree: Tree) -> Tree:
            moved = replace(tree, operands=tuple(map(renumbered, tree.operands)))
            return variable(int(tree.leaf) + 1) if tree.operator == "v" else moved

        defining = apply("sum", renumbered(self.model.objective), apply("*", number(-1), variable(0)))
        self.model.rows = [
            (defining, (0, 0)),
            *((renumbered(tree), sides) for tree, sides in self.model.rows),
        ]
        self.model.bounds.insert(0, (-INF, INF))
        self.model.objective = variable(0)

    def blend(self) -> None:
        """Averages of flows that may all be zero."""
        self.model.bounds = [
            (0, 1 if self.model.is_integer(j) else self.random.choice([4, 10])) for j in range(self.count)
        ]
        self.planted = [self.random.choice([0, 1]) for _ in range(self.count)]
        self.planted[0] = self.random.choice([2**-10, 1, 3])

        def average() -> Tree:
            flows = [variable(j) for j in range(self.count) if j == 0 or self.random.random() < 0.7]
            qualities = [
                self.random.choice([self.coefficient, self.coefficient, self.any_variable])() for _ in flows
            ]
            return apply("/", apply("sum", *map(partial(apply, "*"), qualities, flows)), apply("sum", *flows))

        self.model.objective = apply("sum", *self.linear().operands, *self.random.choice([(), (average(),)]))
        self.add_rows(self.random.randint(1, 2), average)

    def logic(self, is_linear: bool) -> None:
        make = self.linear if is_linear else lambda: self.random.choice([self.linear(), self.expression(1)])
        width = self.random.randint(1, 2)
        members = self.random.sample(range(self.count), self.random.randint(2, self.count))
        first = self.random.randrange(len(members))
        if is_linear:
            self.model.semi = self.random.sample(range(self.count - self.integers), 1)
        for index in members[:first] + members[first + width :]:
            self.planted[index] = 0
            if index not in self.model.semi:
                self.model.bounds[index] = (
                    min(0, self.model.bounds[index][0]),
                    max(0, self.model.bounds[index][1]),
                )
        self.earlier.clear()
        self.model.sets += [(width, members)] * (self.random.random() < 0.7)
        for switch in (
            j for j in range(self.count) if self.model.is_integer(j) and self.model.bounds[j] == (0, 1)
        ):
            when = self.random.randint(0, 1)
            tree = self.linear() if is_linear else apply("sum", self.linear(), apply("abs", self.linear()))
            sides = (
                self.sides(tree) if self.planted[switch] == when else self.random.choice([(-INF, -1), (2, 2)])
            )
            self.model.indicators.append((switch, when, tree, sides))
        if not is_linear:
            index = self.random.randrange(self.count)
            at_lower, at_upper = (self.planted[index] == bound for bound in self.model.bounds[index])
            tree = apply(
                "sum", variable(index), self.linear(), apply("*", self.any_variable(), self.any_variable())
            )
            self.model.complements.append(
                (self.shifted(tree, [0.0] + [1.0] * at_lower + [-2.0] * at_upper), index)
            )
        self.model.objective = make()
        self.add_rows(self.random.randint(0, 2), make)


FAMILIES: dict[str, Callable[[Generator], None]] = {
    "shallow": lambda generator: generator.algebraic(1),
    "nested": lambda generator: generator.algebraic(3),
    "carried": Generator.carried_objective,
    "blend": Generator.blend,
    "logic": lambda generator: generator.logic(is_linear=False),
    "linear logic": lambda generator: generator.logic(is_linear=True),
}
