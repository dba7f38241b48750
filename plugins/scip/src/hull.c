// Why the cuts are valid: give each auxiliary variable its expression's value, and a solution in the node meets
// z = xy, the node's bounds and the LP's rows. That is so even where SCIP enforces only z <= xy or z >= xy. SCIP's
// bounds on z and its rows are rounded, so they give way by its feasibility tolerance. The oracle's cut holds on
// what remains in exact arithmetic. A set that seems empty is left to SCIP.

#include "hull.h"

#include <bihull.h>
#include <float.h>
#include <math.h>

#include "numbers.h"

enum { X, Y, Z };

// A shallower cut, relative to the tightened box, costs the LP more than it moves the bound.
static const double LEAST_DEPTH = 1e-5;
// A row's other column is kept only if its offset exceeds this share of the range of the product's own terms.
static const double LEAST_OFFSET = 0.01;

// The bounds on x, y and z, and the rows between them, laid out as the oracle takes them.
typedef struct {
  double bounds[3][2];
  // One more than the product's rows, for the bounds on z.
  double coefficients[MOST_PRODUCT_ROWS + 1][3];
  double sides[MOST_PRODUCT_ROWS + 1][2];
  size_t nrows;
} Set;

// Whether the LP's z is off xy on a side that a constraint minds.
static bool is_violated(SCIP *scip, const Product *product, const double point[3]) {
  double excess = point[Z] - point[X] * point[Y];
  int locks =
      excess > 0.0 ? SCIPgetExprNLocksNegNonlinear(product->expr) : SCIPgetExprNLocksPosNonlinear(product->expr);
  return locks > 0 && fabs(excess) > bihull_scip_tolerance(scip, point[Z]);
}

// The row's coefficients on the kept columns, and its sides less the range of its other terms, rounded outward.
static void project(SCIP *scip, const Row *row, SCIP_VAR *const *kept, int nkept, double *coefficients,
                    double sides[2]) {
  double lower = row->lower - bihull_scip_tolerance(scip, row->lower);
  double upper = row->upper + bihull_scip_tolerance(scip, row->upper);
  double lower_size = fabs(lower), upper_size = fabs(upper);
  for (int k = 0; k < nkept; k++) coefficients[k] = 0.0;
  for (int i = 0; i < row->length; i++) {
    int k = 0;
    while (k < nkept && kept[k] != row->vars[i]) k++;
    if (k < nkept) {
      coefficients[k] += row->values[i];
      continue;
    }
    double bounds[2];
    bihull_scip_bounds(scip, row->vars[i], bounds);
    double most = row->values[i] * bounds[row->values[i] > 0.0];
    double least = row->values[i] * bounds[row->values[i] < 0.0];
    lower -= most;
    upper -= least;
    lower_size += fabs(most);
    upper_size += fabs(least);
  }
  // A sum of n rounded products is off by less than (n + 1) epsilon times the sum of their sizes.
  double rounding = (row->length + 2) * DBL_EPSILON;
  sides[0] = lower - rounding * lower_size;
  sides[1] = upper + rounding * upper_size;
}

// Whether the row removes a point (x, y, xy) of the box. A bilinear function is extreme at a corner.
// A wrong answer costs only strength or time.
static bool cuts_box(const Set *set, const double coefficients[3], const double sides[2]) {
  for (int corner = 0; corner < 4; corner++) {
    double x = set->bounds[X][corner / 2], y = set->bounds[Y][corner % 2];
    double value = coefficients[X] * x + coefficients[Y] * y + coefficients[Z] * x * y;
    if (value < sides[0] || value > sides[1]) return true;
  }
  return false;
}

// A row in z alone is a bound on z, often tighter than SCIP's, which skips small changes.
static void bound_product(Set *set, double coefficient, const double sides[2]) {
  double lower = nextafter(sides[coefficient < 0.0] / coefficient, -INFINITY);
  double upper = nextafter(sides[coefficient > 0.0] / coefficient, INFINITY);
  set->bounds[Z][0] = fmax(set->bounds[Z][0], lower);
  set->bounds[Z][1] = fmin(set->bounds[Z][1], upper);
}

static void describe(SCIP *scip, const Product *product, Set *set) {
  for (int i = X; i <= Z; i++) bihull_scip_bounds(scip, product->vars[i], set->bounds[i]);
  set->bounds[Z][0] -= bihull_scip_tolerance(scip, set->bounds[Z][0]);
  set->bounds[Z][1] += bihull_scip_tolerance(scip, set->bounds[Z][1]);
  set->nrows = 0;
  for (int r = 0; r < product->nrows; r++) {
    double *coefficients = set->coefficients[set->nrows], *sides = set->sides[set->nrows];
    project(scip, product->rows[r], product->vars, 3, coefficients, sides);
    if (coefficients[X] == 0.0 && coefficients[Y] == 0.0) {
      bound_product(set, coefficients[Z], sides);
    } else if (cuts_box(set, coefficients, sides)) {
      set->nrows++;
    }
  }
}

// The hull of the product alone. After an error, the answer is that the point is inside.
static BihullSeparation separate_single(const Set *set, const double point[3]) {
  const double(*b)[2] = set->bounds;
  BihullBounds bounds = {b[X][0], b[X][1], b[Y][0], b[Y][1], b[Z][0], b[Z][1]};
  BihullPoint at = {point[X], point[Y], point[Z]};
  BihullSeparation answer;
  if (bihull_separate(&bounds, &at, &answer) != BIHULL_OK) answer.result = BIHULL_RESULT_INSIDE;
  return answer;
}

static bool is_flat(BihullPiece piece) {
  return piece == BIHULL_PIECE_FACTOR_BOUND || piece == BIHULL_PIECE_PRODUCT_BOUND || piece == BIHULL_PIECE_MCCORMICK;
}

// Completes a cut whose columns are x, y, any other variables, and z, from their joint hull under these rows.
static bool separate_joint(SCIP *scip, size_t nrows, const double *coefficients, const double *sides, Cut *cut) {
  double bounds[2 * MOST_COLUMNS], point[MOST_COLUMNS];
  for (int i = 0; i < cut->length; i++) {
    bihull_scip_bounds(scip, cut->vars[i], &bounds[2 * i]);
    point[i] = SCIPvarGetLPSol(cut->vars[i]);
  }
  const size_t degree = 2, factors[] = {X, Y};
  BihullJointSet set = {cut->length - 1, bounds, 1, &degree, factors, nrows, coefficients, sides};
  BihullJointSeparation answer;
  if (bihull_joint_separate(&set, point, cut->coefficients, &answer) != BIHULL_OK) return false;
  cut->rhs = answer.rhs;
  return answer.result == BIHULL_RESULT_CUT && answer.depth >= LEAST_DEPTH;
}

// The shape `polytope`: the product under its bounds and all its rows, projected onto x, y and z.
static bool separate_polytope(SCIP *scip, const Product *product, Set *set, Cut *cut) {
  if (set->nrows == 0) return false;
  double *coefficients = set->coefficients[set->nrows], *sides = set->sides[set->nrows];
  coefficients[X] = coefficients[Y] = 0.0;
  coefficients[Z] = 1.0;
  sides[0] = set->bounds[Z][0];
  sides[1] = set->bounds[Z][1];
  size_t nrows = set->nrows + cuts_box(set, coefficients, sides);
  *cut = (Cut){.length = 3, .vars = {product->vars[X], product->vars[Y], product->vars[Z]}};
  return separate_joint(scip, nrows, (const double *)set->coefficients, (const double *)set->sides, cut);
}

// Appends to the cut's columns those of the row with the largest offsets: |a| times the distance from the LP's value
// to the farther bound, less that to the nearer one. Any choice is valid.
static void choose_columns(SCIP *scip, const Product *product, const Row *row, Cut *cut) {
  double offsets[LONGEST_ROW] = {0.0}, own_range = 0.0;
  for (int i = 0; i < row->length; i++) {
    SCIP_VAR *var = row->vars[i];
    double bounds[2];
    bihull_scip_bounds(scip, var, bounds);
    if (var == product->vars[X] || var == product->vars[Y] || var == product->vars[Z]) {
      own_range += fabs(row->values[i]) * (bounds[1] - bounds[0]);
    } else if (isfinite(bounds[1] - bounds[0])) {
      offsets[i] = fabs(row->values[i] * (bounds[0] + bounds[1] - 2.0 * SCIPvarGetLPSol(var)));
    }
  }
  while (cut->length < MOST_COLUMNS - 1) {
    int best = 0;
    for (int i = 1; i < row->length; i++) {
      if (offsets[i] > offsets[best]) best = i;
    }
    if (!(offsets[best] > LEAST_OFFSET * own_range)) return;
    offsets[best] = 0.0;
    cut->vars[cut->length++] = row->vars[best];
  }
}

// The shape `row`: the product under one row, which keeps some of its other columns. In x + y + s + t = 1, a point
// with s = 0 is a mean only of points with s = 0. Moving the range of s to the sides would forget that.
static bool separate_row(SCIP *scip, const Product *product, const Row *row, Cut *cut) {
  *cut = (Cut){.length = 2, .vars = {product->vars[X], product->vars[Y]}};
  choose_columns(scip, product, row, cut);
  if (cut->length == 2) return false;
  cut->vars[cut->length++] = product->vars[Z];
  double coefficients[MOST_COLUMNS], sides[2];
  project(scip, row, cut->vars, cut->length, coefficients, sides);
  return separate_joint(scip, 1, coefficients, sides, cut);
}

int bihull_scip_find_cuts(SCIP *scip, const Product *product, bool defers, Cut cuts[MOST_CUTS]) {
  double point[3];
  for (int i = X; i <= Z; i++) point[i] = SCIPvarGetLPSol(product->vars[i]);
  if (!is_violated(scip, product, point)) return 0;

  Set set;
  describe(scip, product, &set);
  BihullSeparation single = separate_single(&set, point);
  bool is_outside = single.result == BIHULL_RESULT_CUT;
  if (defers && is_outside && is_flat(single.piece)) return 0;

  int count = 0;
  if (separate_polytope(scip, product, &set, &cuts[0])) {
    count++;
  } else if (is_outside && !is_flat(single.piece) && single.depth >= LEAST_DEPTH) {
    const double *a = single.coefficients;
    cuts[count++] = (Cut){3, {product->vars[X], product->vars[Y], product->vars[Z]}, {a[X], a[Y], a[Z]}, single.rhs};
  }
  for (int r = 0; r < product->nrows; r++) {
    if (separate_row(scip, product, product->rows[r], &cuts[count])) count++;
  }
  return count;
}
