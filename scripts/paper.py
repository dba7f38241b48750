"""Reproduce Table 1 and Figures 8 and 9 of the paper with the Python package, and say where they differ from print.

The paper is Anstreicher, Burer and Park, "Convex Hull Representations for Bounded Products of Variables". All hulls
here have x and y in [0, 1]. What it calls RLT is McCormick's relaxation.
"""

import argparse
import math
from collections.abc import Callable
from pathlib import Path

import bihull

# As printed, in units of 1e-4. The rows are lz = 0.1 to 0.9, and in each uz runs from lz + 0.1 to 1.
TABLE_1 = [
    [10, 28, 50, 73, 96, 119, 142, 164, 186],
    [6, 19, 36, 56, 76, 98, 119, 141],
    [4, 15, 28, 45, 62, 81, 101],
    [3, 12, 23, 37, 52, 69],
    [3, 9, 19, 31, 45],
    [2, 8, 16, 27],
    [2, 7, 14],
    [2, 6],
    [1],
]
# Far below the table's last digit, since one entry is within 5e-7 of rounding the other way.
ACCURACY = 1e-8
SPLITS = [step / 100 for step in range(1, 100)]
COLOURS = {"z ≤ b": "#1f6fb2", "z ≥ b": "#c8641b", "both": "#1b1b1b"}

Curves = dict[str, list[float]]


def unit_hull(lz: float, uz: float) -> bihull.Hull:
    return bihull.Hull((0, 1, 0, 1, lz, uz))


def least_within_centre_cone(hull: bihull.Hull, normal: tuple[float, float, float]) -> float:
    """The least of normal · (x, y, z) under the hull's facets and its centre cone alone."""
    model = bihull.Model()
    point = [model.add_variable(name, upper=1) for name in "xyz"]

    def affine(row: list[float]) -> bihull.Expr:
        return bihull.quicksum(a * variable for a, variable in zip(row, point, strict=False)) + row[3]

    for facet in hull.facets().tolist():
        model.add_constraint(affine(facet) >= 0)
    cone = hull.centre_cone()
    assert cone is not None
    r = [model.add_variable(f"r{i}", lower=lower) for i, lower in enumerate((0, -math.inf, -math.inf))]
    for variable, row in zip(r, cone.tolist(), strict=True):
        model.add_constraint(variable == affine(row))
    model.add_constraint(r[1] * r[1] + r[2] * r[2] <= r[0] * r[0])
    model.minimize(affine([*normal, 0]))
    outcome = bihull.solve(model, gap=0, absolute_gap=ACCURACY, feasibility_tolerance=ACCURACY, threads=1)
    assert outcome.status == "optimal" and outcome.objective is not None, outcome
    return outcome.objective


def greatest(function: Callable[[float], float], left: float, right: float) -> float:
    """The maximum of a function with one peak, by golden section."""
    share = (math.sqrt(5) - 1) / 2
    a, b = right - share * (right - left), left + share * (right - left)
    at_a, at_b = function(a), function(b)
    while right - left > 1e-3:
        if at_a < at_b:
            left, a, at_a = a, b, at_b
            b = left + share * (right - left)
            at_b = function(b)
        else:
            right, b, at_b = b, a, at_a
            a = right - share * (right - left)
            at_a = function(a)
    return max(at_a, at_b)


def table_entry(lz: float, uz: float) -> float:
    """The farthest that a tangent plane of a side cone must move to support the centre cone and the facets."""
    hull = unit_hull(lz, uz)

    def distance(x: float) -> float:
        # The plane that is tangent to the arc xy = lz at x, and passes through (1, uz, uz).
        normal = (lz / x, x, (2 * lz - lz / x - uz * x) / (uz - lz))
        return (hull.support(normal) - least_within_centre_cone(hull, normal)) / math.hypot(*normal)

    return greatest(distance, math.sqrt(lz / uz), 1)


def print_table() -> list[str]:
    """Returns the differences."""
    differences = []
    print("Table 1\nlz \\ uz" + "".join(f"{tenths / 10:8.1f}" for tenths in range(2, 11)))
    for low, row in enumerate(TABLE_1, start=1):
        line = f"{low / 10:7.1f}" + " " * 8 * (low - 1)
        for high, printed in enumerate(row, start=low + 1):
            entry = table_entry(low / 10, high / 10)
            line += f"{entry:8.4f}"
            if round(1e4 * entry) != printed:
                place = f"Table 1, lz = {low / 10}, uz = {high / 10}"
                differences.append(f"{place}: printed {printed / 1e4:.4f}, computed {entry:.7f}")
        print(line)
    return differences


def volumes(measure: Callable[[bihull.Hull], float]) -> Curves:
    below, above = [measure(unit_hull(0, b)) for b in SPLITS], [measure(unit_hull(b, 1)) for b in SPLITS]
    return {"z ≤ b": below, "z ≥ b": above, "both": [u + v for u, v in zip(below, above, strict=True)]}


def print_volumes(hulls: Curves) -> list[str]:
    """Returns the differences. The figures print no numbers, so their formulas and the text are compared."""
    formulas: dict[str, Callable[[float], float]] = {
        "z ≤ b": lambda b: b / 6 * (3 + 2 * b * math.log(b) - b - b * b),
        "z ≥ b": lambda b: (1 - b) / 6 * (1 + 2 * b * math.log(b) - b * b),
    }
    error = max(
        abs(v - formulas[key](b)) for key in formulas for b, v in zip(SPLITS, hulls[key], strict=True)
    )
    whole, split = unit_hull(0, 1).volume(), unit_hull(0, 1).best_split()
    assert split is not None
    statements = [
        ("Greatest error of the volumes (7) and (8)", "0.000000000000", error),
        ("Best split b", "0.2", split.at),
        ("ln b - 2(b - 1) there", "0.0000", abs(math.log(split.at) - 2 * (split.at - 1))),
        ("Per cent of the volume that it removes", "32.4", 100 * (1 - split.volume_after / whole)),
        ("Per cent that b = 0.3 removes", "30", 100 * (1 - hulls["both"][SPLITS.index(0.3)] / whole)),
    ]
    print()
    differences = []
    for name, printed, value in statements:
        print(f"{name:44}{value:.5g}")
        if round(value, len(printed.partition(".")[2])) != float(printed):
            differences.append(f"{name}: printed {printed}, computed {value:.5g}")
    return differences


def chart(title: str, top: float, solid: Curves, dashed: Curves) -> str:
    """Curves over b as SVG. The frame is 400 by 300, with its origin at the lower left."""
    parts = [f"<text x='200' y='-335' font-size='14'>{title}</text>", "<text x='200' y='36'>b</text>"]
    for share in (step / 5 for step in range(6)):
        x, y = 400 * share, -300 * share
        parts.append(f"<path d='M{x:g} 0V-300M0 {y:g}H400' stroke='#ddd'/>")
        parts.append(
            f"<text x='{x:g}' y='18'>{share:g}</text><text x='-22' y='{y + 4:g}'>{top * share:g}</text>"
        )
    for place, (name, colour) in enumerate(COLOURS.items(), start=1):
        parts.append(f"<text x='{100 * place}' y='-312' fill='{colour}'>{name}</text>")
    for curves, dashes in ((solid, "none"), (dashed, "5 4")):
        for name, values in curves.items():
            points = " ".join(
                f"{400 * b:.1f},{-300 * v / top:.1f}" for b, v in zip(SPLITS, values, strict=True)
            )
            style = f"fill='none' stroke='{COLOURS[name]}' stroke-width='1.5' stroke-dasharray='{dashes}'"
            parts.append(f"<polyline points='{points}' {style}/>")
    head = "<svg xmlns='http://www.w3.org/2000/svg' viewBox='-50 -360 470 410' font-family='sans-serif' font-size='12'"
    background = "<rect x='-50' y='-360' width='470' height='410' fill='white'/>"
    return "\n".join([f"{head} text-anchor='middle'>", background, *parts, "</svg>\n"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where to write figure-8.svg and figure-9.svg")
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)

    hulls, mccormick = volumes(bihull.Hull.volume), volumes(bihull.Hull.mccormick_volume)
    ratios = {key: [u / v for u, v in zip(hulls[key], mccormick[key], strict=True)] for key in hulls}
    figures = {
        "figure-8.svg": chart("Volumes of the hulls, and McCormick's (dashed)", 0.2, hulls, mccormick),
        "figure-9.svg": chart("The hulls' volumes as shares of McCormick's", 1, ratios, {}),
    }
    for name, svg in figures.items():
        (folder / name).write_text(svg, encoding="utf-8")

    differences = print_table() + print_volumes(hulls)
    print("\nDifferences from the printed values:", *(differences or ["none"]), sep="\n  ")


if __name__ == "__main__":
    main()
