"""Seeded random models with terms whose convex side is recognised, and with polynomials on open ranges.

Signs and sides are drawn at random, so each shape also appears on the side that is not convex.
"""

from collections.abc import Callable
from random import Random

from scripts.checks.function_families import MARGIN, FunctionGenerator
from scripts.checks.nonlinear_families import Sample
from scripts.common.expression import Tree, apply, as_tree, variable
from scripts.common.model import INF, Row

POSITIVE = [(0.5, 2), (1, 5), (0.125, 4)]
NONNEGATIVE = [*POSITIVE, (0, 1), (0, 4)]


class PositiveGenerator(FunctionGenerator):
    """Its variables are continuous, and positive at the planted point."""

    def add_variable(self, is_integer: bool, is_whole: bool) -> None:
        super().add_variable(is_integer=False, is_whole=False)
        self.planted[-1] = self.planted[-1] or 0.25

    def pair(self) -> list[Tree]:
        return [variable(index) for index in self.random.sample(range(self.count), 2)]

    def monomial(self, exponents: list[float]) -> Tree:
        first, second = (apply("^", x, self.random.choice(exponents)) for x in self.pair())
        return apply("*", first, second)


def functions_perspective(rng: Random) -> Sample:
    generator = PositiveGenerator(rng, NONNEGATIVE, least=2)

    def perspective() -> Tree:
        x, y = generator.pair()
        scale = rng.choice([y, apply("sum", y, 0.5), apply("sum", apply("*", 0.999, y), 1e-3)])
        ratio = apply("/", x, scale)
        shifted = apply("sum", apply("*", rng.choice([1, 0.5]), ratio), rng.choice([0, 1]))
        kinds = [apply("log", shifted), apply("exp", apply("*", -1, shifted)), apply("^", shifted, 1.3)]
        entropy = apply("*", x, apply("log", apply("/", x, y)))
        return rng.choice([apply("*", scale, rng.choice(kinds)), entropy])

    return generator.everywhere(perspective)


def functions_means(rng: Random) -> Sample:
    """Logarithmic and harmonic means, log-sum-exp, and monomials with negative exponents."""
    generator = PositiveGenerator(rng, NONNEGATIVE, least=2)
    for index in range(generator.count):
        # The logarithmic mean has no value where its operands are equal.
        generator.planted[index] *= 1 - 2**-8 * (index + 1)
        generator.planted[index] = max(
            generator.planted[index], generator.model.variables[index].lower + 2**-8 * index
        )

    def mean() -> Tree:
        x, y = generator.pair()
        logarithmic = apply("/", apply("sum", x, apply("*", -1, y)), apply("log", apply("/", x, y)))
        total = apply("sum", x, apply("*", rng.choice([1, 3, 0.1]), y), rng.choice([0, 0, 1]))
        exponentials = [
            apply("*", rng.choice([1, 0.3]), apply("exp", apply("*", rng.choice([1, -2]), t))) for t in (x, y)
        ]
        kinds = [
            logarithmic,
            apply("/", generator.any_variable(), logarithmic),
            apply("/", apply("*", x, y), total),
            apply("log", apply("sum", *exponentials, rng.choice([0, 1]))),
            generator.monomial([-1, -0.5, -0.3, -2]),
        ]
        return rng.choice(kinds)

    return generator.everywhere(mean)


def functions_geometric(rng: Random) -> Sample:
    """Posynomials below monomials. Where a variable may be zero, the model is not always a geometric program."""
    generator = PositiveGenerator(rng, [*NONNEGATIVE, (0, INF), (0.5, INF)], least=2)

    def posynomial() -> Tree:
        exponents = [-2, -1, -0.5, 0.3, 1, 1, 2]
        terms = [
            apply("*", rng.choice([1, 0.1, 7]), generator.monomial(exponents))
            for _ in range(rng.randint(1, 3))
        ]
        return apply("sum", *terms)

    generator.model.objective = rng.choice(
        [posynomial(), posynomial(), apply("*", -1, generator.monomial([0.5, 1]))]
    )
    for _ in range(rng.randint(1, 3)):
        lesser, greater = posynomial(), generator.monomial([0, 0.5, 1, -1])
        factor = (
            lesser.at(generator.planted) / greater.at(generator.planted) * (rng.choice([1, 1.5]) + MARGIN)
        )
        generator.model.rows.append(Row(apply("sum", lesser, apply("*", -factor, greater)), -INF, 0))
    return Sample(generator.model, generator.planted)


def functions_tails(rng: Random) -> Sample:
    """Polynomials on open ranges whose leading terms rise, with lower terms that may or may not be dominated."""
    generator = FunctionGenerator(rng, [(-INF, INF), (0, INF), (-3, INF), (-INF, 2), (-2, 3)])

    def polynomial() -> Tree:
        terms = []
        for index, bounds in enumerate(generator.model.variables):
            degree = rng.choice([2, 4, 6] + [3, 5] * (bounds.lower > -INF))
            terms.append(apply("*", rng.choice([1, 0.1, 3]), apply("^", variable(index), degree)))
            terms.append(
                apply("*", generator.coefficient(), apply("^", variable(index), rng.randrange(1, degree)))
            )
        return apply(
            "sum", *terms, apply("*", generator.coefficient(), rng.choice([generator.product(), as_tree(0)]))
        )

    x = generator.any_variable()
    damped = apply("*", x, apply("exp", apply("*", rng.choice([1, 0.5]), x)))
    if rng.random() < 0.6:
        generator.model.objective = apply("sum", polynomial(), damped if rng.random() < 0.3 else 0)
    else:
        body = polynomial()
        value = body.at(generator.planted)
        generator.model.rows.append(Row(body, -INF, value + rng.choice([1, 50]) + MARGIN * abs(value)))
        generator.model.objective = generator.linear()
    return Sample(generator.model, generator.planted)


FAMILIES: list[Callable[[Random], Sample]] = [
    functions_perspective, functions_means, functions_geometric, functions_tails,
]  # fmt: skip
