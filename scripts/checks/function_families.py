"""Seeded random models with exp, log, trigonometric functions and variable exponents, each with a planted point."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from random import Random

from scripts.checks.nonlinear_families import Generator, Sample, with_objective_row
from scripts.common.expression import Tree, apply, variable
from scripts.common.model import INF, Row

Range = tuple[float, float]

USUAL_RANGES: list[Range] = [(0, 1), (0, 4), (1, 5), (-2, 3), (-4, 0), (-1, 1), (0.5, 2)]
INTEGER_RANGES = [(0, 1), (0, 5), (-3, 3), (1, 20), (-12, 12)]
# The functions that are defined everywhere, with the usual ones twice.
ENTIRE = ["exp", "exp", "sin", "sin", "cos", "cos", "tanh", "tanh", "sinh", "cosh"]
# No term is larger at the planted point, so that a function of it is still accurate to about 1e-10.
LARGEST_TERM = 1e3
# A side is this far from the value at the planted point, relatively, so that the point is feasible without rounding.
MARGIN = 1e-7


class FunctionGenerator(Generator):
    """Its continuous variables have one of `ranges`, and its terms are mostly functions."""

    def __init__(self, rng: Random, ranges: Sequence[Range] = USUAL_RANGES, least: int = 1) -> None:
        self.ranges = ranges
        super().__init__(rng, is_whole=False, least=least, most=3)

    def add_variable(self, is_integer: bool, is_whole: bool) -> None:
        rng = self.random
        if is_integer:
            least, most = rng.choice(INTEGER_RANGES)
            self.model.variable(least, most, True)
            self.planted.append(rng.randint(least, most))
            return
        lower, upper = rng.choice(self.ranges)
        start, end = max(lower, min(upper, 0) - 16), min(upper, max(lower, 0) + 16)
        inside = start + (end - start) * rng.randint(1, 15) / 16
        self.model.variable(lower, upper)
        self.planted.append(rng.choice([inside] * 4 + [start, end]))

    def term(self, depth: int) -> Tree:
        while abs((tree := super().term(depth)).at(self.planted)) > LARGEST_TERM:
            self.earlier.pop()
        return tree

    def any_term(self, depth: int) -> Tree:
        pick = self.random.choice
        if depth == 0:
            return super().any_term(0)
        first, second = (self.term(self.random.randrange(depth)) for _ in range(2))
        kinds: list[Callable[[], Tree]] = [
            lambda: apply(pick(ENTIRE), first),
            lambda: apply(pick(ENTIRE), self.shifted(first, [0, 1, -2, math.pi / 2])),
            lambda: apply("*", second, apply(pick(ENTIRE), first)),
            lambda: apply("/", second, apply("sum", 1, apply("exp", first))),
            lambda: self.logarithm(first),
            lambda: apply("tan", apply("tanh", first)),
            lambda: self.signed_power(first),
            lambda: self.variable_power(first),
            lambda: apply("sum", first, apply("*", self.coefficient(), pick(self.earlier))),
        ]
        return pick(kinds)()

    def logarithm(self, tree: Tree) -> Tree:
        return apply(self.random.choice(["log", "log", "log10"]), self.shifted(tree, [2**-10, 0.25, 1, 3]))

    def signed_power(self, tree: Tree) -> Tree:
        return apply("*", tree, apply("^", apply("abs", tree), self.random.choice([0.5, 0.852, 1, 2])))

    def variable_power(self, tree: Tree) -> Tree:
        """The exponent is linear, so it cannot cancel to a constant, which would allow a negative base."""
        base: Tree | float = self.random.choice([0.5, 2, 10])
        if self.random.random() < 0.7:
            base = self.shifted(tree, [2**-6, 0.5, 1, 3])
        return apply("pow", base, self.shifted(self.linear(), [0, 1, -1, 0.5, 2]))

    def sides(self, tree: Tree) -> Range:
        value = tree.at(self.planted)
        slack = self.random.choice([0, 0.5, 2]) + MARGIN * max(1, abs(value))
        lower, upper = value - slack, value + slack
        return self.random.choice([(-INF, upper), (-INF, upper), (lower, INF), (lower, INF), (lower, upper)])

    def sum_of(self, make: Callable[[], Tree]) -> Tree:
        """One or two multiples of what `make` returns, and often a linear part."""
        terms = [apply("*", self.coefficient(), make()) for _ in range(self.random.randint(1, 2))]
        return apply("sum", *terms, *self.random.choice([(), self.linear().operands]))

    def everywhere(self, make: Callable[[], Tree]) -> Sample:
        self.model.objective = self.sum_of(make)
        self.add_rows(self.random.randint(0, 2), lambda: self.sum_of(make))
        return Sample(self.model, self.planted)

    def in_rows(self, make: Callable[[], Tree]) -> Sample:
        """For terms with poles, which would leave an objective without a least value."""
        self.model.objective = self.linear()
        self.add_rows(self.random.randint(1, 2), lambda: self.random.choice([make(), self.sum_of(make)]))
        return Sample(self.model, self.planted)

    def distance(self) -> Tree:
        """A sum of squares that grows in every direction."""
        offsets = [self.shifted(variable(index), [0, 1, -2, 3]) for index in range(self.count)]
        return apply("sum", *(apply("^", offset, 2) for offset in offsets))


def functions_nested(rng: Random) -> Sample:
    return FunctionGenerator(rng).algebraic(rng.randint(1, 2))


def functions_carried(rng: Random) -> Sample:
    return with_objective_row(FunctionGenerator(rng))


def functions_inflection(rng: Random) -> Sample:
    """Ranges, some of them tiny, across a point at which the curvature changes sign."""
    generator = FunctionGenerator(rng, [(-1, 1), (-0.25, 2), (-2, 0.125), (-(2**-10), 2**-12), (-3, 3)])

    def bend() -> Tree:
        x, half_turns = generator.any_variable(), rng.randint(-3, 3)
        return rng.choice(
            [
                apply("sin", apply("sum", x, half_turns * math.pi)),
                apply("cos", apply("sum", x, (half_turns + 0.5) * math.pi)),
                apply("tan", apply("*", 1 / 16, x)),
                apply("tanh", apply("*", generator.coefficient(), x)),
                apply("sinh", apply("*", 0.25, x)),
                generator.signed_power(x),
            ]
        )

    return generator.everywhere(bend)


def functions_periodic(rng: Random) -> Sample:
    """Several periods, also far from zero, and ranges that end at a crest."""
    ranges = [(0, 2 * math.pi), (-math.pi / 2, math.pi / 2), (-10, 10), (0, 16), (1000, 1012), (-7, 0)]
    generator = FunctionGenerator(rng, ranges)

    def wave() -> Tree:
        tree = apply(
            rng.choice(["sin", "cos"]), apply("*", rng.choice([1, 1, -2, 0.5]), generator.any_variable())
        )
        other = apply("cos", apply("sum", generator.any_variable(), apply("*", -1, generator.any_variable())))
        return rng.choice([tree, tree, apply("*", tree, other), apply("^", tree, 2)])

    return generator.everywhere(wave)


def functions_poles(rng: Random) -> Sample:
    """Ranges that hold poles of tan, with the planted point on any branch and often next to one."""
    generator = FunctionGenerator(rng)

    def tangent() -> Tree:
        pole = (rng.randint(-2, 2) + 0.5) * math.pi
        distances = [2**-10, -(2**-10), 0.25, -0.25, 1.5]
        return apply(
            "tan", generator.shifted(generator.linear(), [pole + distance for distance in distances])
        )

    return generator.in_rows(tangent)


def functions_domain(rng: Random) -> Sample:
    """Arguments of log that reach zero or go below it, also in terms that cancel."""
    generator = FunctionGenerator(rng)

    def edge() -> Tree:
        argument = generator.shifted(rng.choice([generator.linear, generator.product])(), [2**-20, 2**-10, 1])
        log = apply("log", argument)
        return rng.choice([log, log, apply("*", argument, log), apply("*", 0, log), apply("exp", log)])

    sample = generator.in_rows(edge)
    barrier = apply("*", -1, generator.logarithm(generator.linear()))
    sample.model.objective = apply("sum", sample.model.objective, *rng.choice([(), (barrier,)]))
    return sample


def functions_overflow(rng: Random) -> Sample:
    """exp overflows and underflows within the ranges, and may be huge or tiny at the planted point."""
    generator = FunctionGenerator(rng, [(0, 800), (-800, 800), (-1000, 0), (-2, 1e4), (0, 100)])

    def growth(values: list[float]) -> Tree:
        return apply("exp", generator.shifted(generator.linear(), values))

    def row() -> Tree:
        softplus = apply("log", apply("sum", 1, growth([0, 30, -30, 100, 700])))
        logistic = apply("/", 1, apply("sum", 1, growth([0, 5, -5])))
        return rng.choice([growth([0, 3, -3, 40]), softplus, logistic])

    generator.model.objective = apply("sum", generator.linear(), *rng.choice([(), (growth([0, 3, -50]),)]))
    generator.add_rows(rng.randint(1, 2), row)
    return Sample(generator.model, generator.planted)


def functions_open(rng: Random) -> Sample:
    """Variables without bounds, which only the objective keeps near."""
    generator = FunctionGenerator(rng, [(-INF, INF), (0, INF), (-INF, 2), (1, INF)])

    def moderate() -> Tree:
        return rng.choice([apply(rng.choice(["sin", "cos", "tanh"]), generator.linear())] * 2 + [growth()])

    def growth() -> Tree:
        return apply("exp", generator.shifted(generator.linear(), [0, 1, -2]))

    generator.model.objective = apply("sum", generator.distance(), moderate())
    generator.add_rows(
        rng.randint(0, 2), lambda: rng.choice([moderate(), generator.logarithm(generator.linear())])
    )
    return Sample(generator.model, generator.planted)


def functions_equality(rng: Random) -> Sample:
    """f(x0) = c with a simple root next to the planted point, and often others, or else x0 = f(x1, ...)."""
    generator = FunctionGenerator(rng, least=2)
    model, planted = generator.model, generator.planted
    if rng.random() < 0.5:
        argument = generator.shifted(apply("*", generator.coefficient(), variable(0)), [0.25, 1, 2])
        body = apply(rng.choice([*ENTIRE, "log", "tan"]), argument)
        model.rows.append(Row(body, body.at(planted), body.at(planted)))
    else:
        argument = generator.shifted(variable(rng.randrange(1, generator.count)), [0.25, 1, 2])
        body = apply(rng.choice([*ENTIRE, "log", "tan"]), argument)
        planted[0] = body.at(planted)
        model.rows.append(Row(apply("sum", body, apply("*", -1, variable(0))), 0, 0))
    # The exact root is a rounding away from the planted point, so that must not be at a bound.
    below, above = (rng.choice([2**-10, 1, 4]) for _ in range(2))
    model.variables[0] = replace(model.variables[0], lower=planted[0] - below, upper=planted[0] + above)
    model.objective = apply("sum", variable(0), generator.expression(1))
    generator.add_rows(rng.randint(0, 1), generator.linear)
    return Sample(model, planted)


def functions_integer(rng: Random) -> Sample:
    generator = FunctionGenerator(rng, [(0, 16), (-16, 16), (1, 17)])
    generator.model.variables = [replace(v, is_integer=True) for v in generator.model.variables]
    return generator.algebraic(rng.randint(1, 2))


def functions_exponent(rng: Random) -> Sample:
    """Variable exponents, over constant bases and over bases whose range may reach zero or go below it."""
    generator = FunctionGenerator(rng, [(0, 1), (0.5, 2), (-1, 1), (0, 2)])
    if rng.random() < 0.5:
        return generator.in_rows(lambda: generator.variable_power(generator.any_variable()))
    model = generator.model
    base = apply("sum", variable(0), rng.choice([0.125, 0.5, 2]) - model.variables[0].lower)
    bases: list[Tree | float] = [base, base, 2, 0.5]
    exponents = [apply("*", rng.choice([0.5, -0.25]), variable(index)) for index in range(generator.count)]
    return generator.everywhere(lambda: apply("pow", rng.choice(bases), rng.choice(exponents)))


FAMILIES: list[Callable[[Random], Sample]] = [
    functions_nested, functions_carried, functions_inflection, functions_periodic, functions_poles,
    functions_domain, functions_overflow, functions_open, functions_equality, functions_integer,
    functions_exponent,
]  # fmt: skip
