"""Seeded random models with ratios, powers, roots and logic, each with a planted point."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from random import Random

from scripts.common.expression import Tree, apply, as_tree, variable
from scripts.common.model import INF, Model, Row

WHOLE_EXPONENTS = [2, 2, 3, 3, 4, 5, 6, -1, -2, -3]
EXPONENTS = [*WHOLE_EXPONENTS, 0.5, 0.5, -0.5, 1.5, 2.5, 1 / 3, 2 / 3, 0.25, 0.6, 1.852, -1.2, 0.2857143]


@dataclass(frozen=True)
class Sample:
    """A model that minimises, with a solution unless it is infeasible."""

    model: Model
    planted: list[float] | None
    is_optimal: bool = False
    # The objective is x0, and the first row is f(x) - x0 = 0.
    has_objective_row: bool = False


class Generator:
    """Draws variables with a planted point, and then expressions in them."""

    def __init__(self, rng: Random, is_whole: bool, least: int = 1, most: int = 4) -> None:
        """With `is_whole`, continuous variables too have small integers as bounds and planted values."""
        self.random = rng
        self.count = rng.randint(least, most)
        self.continuous = self.count - min(self.count - 1, rng.choice([0, 0, 1, 2]))
        self.model = Model()
        self.planted: list[float] = []
        self.earlier: list[Tree] = []
        for index in range(self.count):
            is_integer = index >= self.continuous
            self.add_variable(is_integer, is_whole or is_integer)

    def add_variable(self, is_integer: bool, is_whole: bool) -> None:
        pick = self.random.choice
        lower: float
        upper: float
        if is_whole:
            lower, upper = pick([(0, 1), (0, 1), (0, 5), (-3, 3), (1, 20)])
            value: float = self.random.randint(lower, upper)
        else:
            scale = pick([1, 1, 1, 1, 2**-7, 64])
            lower, upper = pick([(0, 4), (0, 4), (0, 1), (1, 5), (-2, 3), (-4, 0), (-5, -1), (2, 3)])
            lower, upper = scale * lower, scale * upper
            inside = lower + (upper - lower) * self.random.randint(1, 15) / 16
            value = min(upper, max(lower, pick([inside, inside, inside, 0, 0, lower, upper, 2**-12])))
        is_open = not is_whole and self.random.random() < 0.1
        lower, upper = (pick([lower, -INF]), INF) if is_open else (lower, upper)
        self.model.variable(lower, upper, is_integer)
        self.planted.append(value)

    def coefficient(self) -> Tree:
        return as_tree(self.random.choice([1, 1, -1, -1, 2, -2, 3, 0.5, -0.25, 0.1, -1.7, 10]))

    def any_variable(self) -> Tree:
        return variable(self.random.randrange(self.count))

    def linear(self) -> Tree:
        indices = self.random.sample(range(self.count), self.random.randint(1, min(3, self.count)))
        return apply("sum", *(apply("*", self.coefficient(), variable(index)) for index in indices))

    def product(self) -> Tree:
        return apply("*", self.any_variable(), self.any_variable())

    def shifted(self, tree: Tree, values: list[float]) -> Tree:
        """`tree` plus the constant that gives it one of `values` at the planted point."""
        return apply("sum", tree, self.random.choice(values) - tree.at(self.planted))

    def term(self, depth: int) -> Tree:
        """Defined at the planted point, and of modest size there."""
        while True:
            try:
                tree = self.any_term(depth)
                if abs(tree.at(self.planted)) < 1e7:
                    self.earlier.append(tree)
                    return tree
            except (ArithmeticError, ValueError):
                continue

    def any_term(self, depth: int) -> Tree:
        if depth == 0:
            return self.random.choice([self.any_variable, self.any_variable, self.linear])()
        first, second = (self.term(self.random.randrange(depth)) for _ in range(2))
        exponent = self.random.choice(EXPONENTS)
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
            lambda: apply("^", apply("sum", *(apply("^", t, 2) for t in (first, near_pole))), 0.5),
            lambda: apply("*", near_pole, apply("^", self.shifted(apply("/", first, near_pole), [0, 1]), 2)),
            lambda: apply("*", self.coefficient(), self.random.choice(self.earlier)),
            lambda: apply("sum", first, apply("*", self.coefficient(), second)),
        ]
        return self.random.choice(kinds)()

    def expression(self, depth: int) -> Tree:
        terms = [apply("*", self.coefficient(), self.term(depth)) for _ in range(self.random.randint(1, 2))]
        linear_terms = self.random.choice([(), (), (self.any_variable(),), self.linear().operands])
        return apply("sum", *terms, *linear_terms)

    def sides(self, tree: Tree) -> tuple[float, float]:
        value, slack = tree.at(self.planted), self.random.choice([0, 0.5, 2])
        # Where the value is rounded, a side right at it might exclude the planted point.
        margin = 0 if value * 2**20 % 1 == 0 else 1e-9 * max(1, abs(value))
        lower, upper = value - slack - margin, value + slack + margin
        return self.random.choice([(-INF, upper), (-INF, upper), (lower, INF), (lower, INF), (lower, upper)])

    def add_rows(self, count: int, make: Callable[[], Tree]) -> None:
        self.model.rows += [Row(tree, *self.sides(tree)) for tree in (make() for _ in range(count))]

    def algebraic(self, depth: int) -> Sample:
        self.model.objective = self.expression(self.random.randint(0, depth))
        self.add_rows(self.random.randint(0, 2), lambda: self.expression(depth))
        self.add_rows(self.random.randint(0, 1), self.linear)
        return Sample(self.model, self.planted)

    def logic(self, is_linear: bool) -> Sample:
        """A set and indicators, with a semicontinuous variable if linear, or else with a complementarity."""
        rng, variables = self.random, self.model.variables
        make = self.linear if is_linear else lambda: rng.choice([self.linear(), self.expression(1)])
        width = rng.randint(1, 2)
        members = rng.sample(range(self.count), rng.randint(2, self.count))
        first = rng.randrange(len(members))
        if is_linear:
            [index] = rng.sample(range(self.continuous), 1)
            variables[index] = replace(variables[index], is_semicontinuous=True)
        for index in members[:first] + members[first + width :]:
            self.planted[index] = 0
            if not (member := variables[index]).is_semicontinuous:
                variables[index] = replace(member, lower=min(0, member.lower), upper=max(0, member.upper))
        self.model.sets += [(width, members)] * (rng.random() < 0.7)
        for switch in (j for j, v in enumerate(variables) if v.is_integer and (v.lower, v.upper) == (0, 1)):
            when = rng.randint(0, 1)
            tree = self.linear() if is_linear else apply("sum", self.linear(), apply("abs", self.linear()))
            is_on = self.planted[switch] == when
            lower, upper = self.sides(tree) if is_on else rng.choice([(-INF, -1), (2, 2)])
            self.model.rows.append(Row(tree, lower, upper, switch=(switch, when)))
        if not is_linear:
            index = rng.randrange(self.count)
            at, partner = self.planted[index], variables[index]
            tree = apply("sum", variable(index), self.linear(), self.product())
            values = [0.0] + [1.0] * (at == partner.lower) + [-2.0] * (at == partner.upper)
            self.model.complements.append((self.shifted(tree, values), index))
        self.model.objective = make()
        self.add_rows(rng.randint(0, 2), make)
        return Sample(self.model, self.planted)


def substitute(model: Model, replacements: list[Tree]) -> None:
    """Puts an expression in the place of each variable, in the objective and the rows."""

    def moved(tree: Tree) -> Tree:
        if tree.operator == "v":
            return replacements[int(tree.leaf)]
        return replace(tree, operands=tuple(map(moved, tree.operands)))

    model.objective = moved(as_tree(model.objective))
    model.rows = [replace(row, body=moved(as_tree(row.body))) for row in model.rows]


def shallow(rng: Random, is_whole: bool = True) -> Sample:
    return Generator(rng, is_whole).algebraic(1)


def nested(rng: Random, is_whole: bool = True) -> Sample:
    return Generator(rng, is_whole).algebraic(3)


def carried(rng: Random, is_whole: bool = True) -> Sample:
    return with_objective_row(Generator(rng, is_whole))


def with_objective_row(generator: Generator) -> Sample:
    """min z with z = f(x), as model libraries write it."""
    inner = generator.algebraic(2).model
    planted = [float(inner.objective.at(generator.planted)), *generator.planted]
    substitute(inner, [variable(j + 1) for j in range(generator.count)])
    model = Model(objective=variable(0))
    model.variable(-INF, INF)
    for v in inner.variables:
        model.variable(v.lower, v.upper, v.is_integer)
    model.rows = [Row(apply("sum", inner.objective, apply("*", -1, variable(0))), 0, 0), *inner.rows]
    return Sample(model, planted, has_objective_row=True)


def blend(rng: Random, is_whole: bool = True) -> Sample:
    """Averages of flows that may all be zero."""
    generator = Generator(rng, is_whole)
    model = generator.model
    for j, v in enumerate(model.variables):
        model.variables[j] = replace(v, lower=0, upper=1 if v.is_integer else rng.choice([4, 10]))
    generator.planted = [rng.choice([0, 1]) for _ in model.variables]
    generator.planted[0] = rng.choice([2**-10, 1, 3])

    def average() -> Tree:
        flows = [variable(j) for j in range(generator.count) if j == 0 or rng.random() < 0.7]
        kinds = [generator.coefficient, generator.coefficient, generator.any_variable]
        qualities = [rng.choice(kinds)() for _ in flows]
        return apply("/", apply("sum", *map(partial(apply, "*"), qualities, flows)), apply("sum", *flows))

    model.objective = apply("sum", *generator.linear().operands, *rng.choice([(), (average(),)]))
    generator.add_rows(rng.randint(1, 2), average)
    return Sample(model, generator.planted)


def logic(rng: Random, is_whole: bool = True) -> Sample:
    return Generator(rng, is_whole, 3, 5).logic(is_linear=False)


def linear_logic(rng: Random, is_whole: bool = True) -> Sample:
    return Generator(rng, is_whole, 3, 5).logic(is_linear=True)


def fractional(rng: Random) -> Sample:
    """One of the others, with boxes that may be narrow, wide or open, and a planted point that may be next to zero."""
    return rng.choice([shallow, nested, carried, logic, linear_logic])(rng, is_whole=False)


def rescaled(rng: Random) -> Sample:
    """A bounded random model whose continuous variables have units from 1e-30 to 1e15. Powers of two keep it exact."""
    generator = Generator(rng, is_whole=False)
    model = generator.algebraic(rng.randint(1, 3)).model
    units = [1 if v.is_integer else 2.0 ** rng.randint(-100, 50) for v in model.variables]
    substitute(model, [apply("/", variable(j), unit) for j, unit in enumerate(units)])
    model.variables = [
        replace(v, lower=max(v.lower, -1000) * unit, upper=min(v.upper, 1000) * unit)
        for v, unit in zip(model.variables, units, strict=True)
    ]
    return Sample(model, [at * unit for at, unit in zip(generator.planted, units, strict=True)])


FAMILIES: list[Callable[[Random], Sample]] = [
    shallow, nested, carried, blend, logic, linear_logic, fractional, rescaled,
]  # fmt: skip
