"""A model as an LP or .nl file."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from scripts.common.expression import Expression, Number, Poly, Tree, as_poly, as_tree
from scripts.common.model import Model

TERMS_PER_LINE = 6
NL_OPERATORS = {
    "sum": 54, "*": 2, "/": 3, "^": 5, "pow": 5, "abs": 15, "min": 11, "max": 12, "tanh": 37, "tan": 38,
    "sinh": 40, "sin": 41, "log10": 42, "log": 43, "exp": 44, "cosh": 45, "cos": 46,
}  # fmt: skip
NL_COMPARISONS = {"<=": 23, "=": 24, ">=": 28}


def lp_text(model: Model, digits: int | None = None) -> str:
    """Each number has so many `digits`, or by default the fewest that give back its nearest double."""
    names = [variable.name for variable in model.variables]

    def number(value: Number) -> str:
        return f"{float(value):+.{digits}g}" if digits else f"{float(value):+}".removesuffix(".0")

    def expression(body: Expression, is_objective: bool = False) -> str:
        form = as_poly(body)
        words = [f"{number(a)} {names[i]}" for (i,), a in form.of_degree(1).terms.items()]
        weight, closing = (2, "] / 2") if is_objective else (1, "]")
        products = [
            f"{number(weight * a)} {names[i]} " + ("^2" if i == j else f"* {names[j]}")
            for (i, j), a in form.of_degree(2).terms.items()
        ]
        words += ["+ [", *products, closing] if products else []
        words = (words or [f"0 {names[0]}"]) + ([number(form.constant)] if form.constant else [])
        starts = range(0, len(words), TERMS_PER_LINE)
        return "\n   ".join(" ".join(words[start : start + TERMS_PER_LINE]) for start in starts)

    lines = ["Maximize" if model.maximize else "Minimize"]
    lines += [f" obj: {expression(model.objective, is_objective=True)}", "Subject To"]
    for index, row in enumerate(model.rows):
        premise = f"{names[row.switch[0]]} = {row.switch[1]} -> " if row.switch else ""
        comparisons = row.comparisons()
        suffixes = ["_min", "_max"] if len(comparisons) == 2 else [""]
        for (sense, side), suffix in zip(comparisons, suffixes, strict=False):
            name = (row.name or f"r{index}") + suffix
            lines.append(f" {name}: {premise}{expression(row.body)} {sense} {number(side)}")
    sections = {
        "Bounds": [f" {number(v.lower)} <= {v.name} <= {number(v.upper)}" for v in model.variables],
        "Generals": [f" {v.name}" for v in model.variables if v.is_integer],
        "Semi-Continuous": [f" {v.name}" for v in model.variables if v.is_semicontinuous],
        "SOS": [
            f" set{index}: S{kind}:: " + " ".join(f"{names[j]}:{weight}" for weight, j in enumerate(members))
            for index, (kind, members) in enumerate(model.sets)
        ],
    }
    for heading, entries in sections.items():
        lines += [heading, *entries] if entries else []
    return "\n".join([*lines, "End", ""])


def nl_tree(tree: Tree) -> Iterator[str]:
    count = len(tree.operands)
    if count == 0:
        yield f"{tree.operator}{tree.leaf}"
    elif tree.operator == "sum" and count < 3:
        # The format's sum takes three operands or more.
        yield from ["o0"] * (count - 1)
    else:
        yield f"o{NL_OPERATORS[tree.operator]}"
        yield from [str(count)] * (tree.operator in ("sum", "min", "max"))
    for operand in tree.operands:
        yield from nl_tree(operand)


def nl_range(lower: Number, upper: Number) -> str:
    if math.isinf(lower):
        return "3" if math.isinf(upper) else f"1 {float(upper)}"
    return f"2 {float(lower)}" if math.isinf(upper) else f"0 {float(lower)} {float(upper)}"


def nl_text(model: Model) -> str:
    """The format needs the integer variables last. A polynomial's linear terms go to the J and G segments."""
    count, integers = len(model.variables), sum(v.is_integer for v in model.variables)
    if any(v.is_integer for v in model.variables[: count - integers]):
        raise ValueError("an integer variable comes before a continuous one")
    rows = [row for row in model.rows if not row.switch]
    bodies = [row.body for row in rows] + [body for body, _ in model.complements] + [model.objective]
    *trees, objective = (as_tree(b.of_degree(0, 2) if isinstance(b, Poly) else b) for b in bodies)
    linear_parts = (body.of_degree(1) if isinstance(body, Poly) else Poly({}) for body in bodies)
    *jacobian, gradient = (sorted(part.terms.items()) for part in linear_parts)
    logical = [(r.switch, r.body, *side) for r in model.rows if r.switch for side in r.comparisons()]

    lines = ["g3 1 1 0", f"{count} {len(trees)} 1 0 0 {len(logical)}", f"{len(trees)} 1", "0 0"]
    lines += [f"{count} {count} {count}", "0 0 0 1", f"0 0 {integers} 0 0"]
    lines += [f"{sum(map(len, jacobian))} {len(gradient)}", "0 0", "0 0 0 0 0"]
    members = [(j, number, kind) for number, (kind, indices) in enumerate(model.sets, 1) for j in indices]
    if members:
        lines += [f"S0 {len(members)} sosno", *(f"{j} {k if kind == 1 else -k}" for j, k, kind in members)]
        lines += [f"S4 {len(members)} ref", *(f"{j} {weight}" for weight, (j, _, _) in enumerate(members))]
    for index, tree in enumerate(trees):
        lines += [f"C{index}", *nl_tree(tree)]
    for index, ((switch, value), body, sense, side) in enumerate(logical):
        lines += [f"L{index}", "o72", "o24", f"v{switch}", f"n{value}"]
        lines += [f"o{NL_COMPARISONS[sense]}", *nl_tree(as_tree(body)), f"n{float(side)}", "n1"]
    lines += [f"O0 {int(model.maximize)}", *nl_tree(objective)]
    lines += ["r", *(nl_range(row.lower, row.upper) for row in rows)]
    for _, j in model.complements:
        finite_bounds = math.isfinite(model.variables[j].lower) + 2 * math.isfinite(model.variables[j].upper)
        lines.append(f"5 {finite_bounds} {j + 1}")
    lines += ["b", *(nl_range(v.lower, v.upper) for v in model.variables)]
    column_sizes = Counter(j for terms in jacobian for (j,), _ in terms)
    lines += [f"k{count - 1}", *map(str, itertools.accumulate(column_sizes[j] for j in range(count - 1)))]
    for label, terms in [*((f"J{index}", terms) for index, terms in enumerate(jacobian)), ("G0", gradient)]:
        lines += [f"{label} {len(terms)}", *(f"{j} {float(a)}" for (j,), a in terms)] if terms else []
    return "\n".join([*lines, ""])


def file_format(model: Model) -> str:
    """LP, unless there is a tree. Only LP has semicontinuous variables, so their models' trees are multiplied out."""
    has_tree = any(isinstance(body, Tree) for body in [model.objective, *(row.body for row in model.rows)])
    return "nl" if has_tree and not any(v.is_semicontinuous for v in model.variables) else "lp"


def file_text(model: Model) -> str:
    return nl_text(model) if file_format(model) == "nl" else lp_text(model)


def write(model: Model, folder: Path, name: str) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{name}.{file_format(model)}"
    path.write_text(file_text(model))
    return path
