#include "obbt.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "numbers.h"

// The chosen products make up this share of the sum of |z - xy| times the price of z.
static const double ERROR_SHARE = 0.9;
// A bound is skipped once a point of the LP has come within this share of the variable's range.
static const double LEAST_SHRINK = 0.1;

typedef struct {
  const Product *product;
  double error;
} Candidate;

// The least of sign * var, where the sign is 1 or -1.
typedef struct {
  SCIP_VAR *var;
  double sign;
  bool is_open;
  double least;
} Target;

typedef struct {
  Candidate *candidates;
  Target *targets;
  int ntargets;
  // For each variable, its reduced cost and the summed size of that number's terms.
  double *costs, *sizes;
} Work;

// |z - xy| times the price of z: the sum of |dual * coefficient| over its rows.
static double priced_error(const Product *product) {
  SCIP_VAR *x = product->vars[0], *y = product->vars[1], *z = product->vars[2];
  if (!SCIPvarIsInLP(x) || !SCIPvarIsInLP(y) || !SCIPvarIsInLP(z)) return 0.0;
  SCIP_COL *column = SCIPvarGetCol(z);
  double price = 0.0;
  for (int i = 0; i < SCIPcolGetNLPNonz(column); i++) {
    price += fabs(SCIPcolGetVals(column)[i] * SCIProwGetDualsol(SCIPcolGetRows(column)[i]));
  }
  return price * fabs(SCIPvarGetLPSol(z) - SCIPvarGetLPSol(x) * SCIPvarGetLPSol(y));
}

static int by_falling_error(const void *first, const void *second) {
  const Candidate *a = first, *b = second;
  if (a->error != b->error) return a->error < b->error ? 1 : -1;
  return a->product->place - b->product->place;
}

static void add_target(Work *work, SCIP_VAR *var, double sign) {
  for (int t = 0; t < work->ntargets; t++) {
    if (work->targets[t].var == var && work->targets[t].sign == sign) return;
  }
  work->targets[work->ntargets++] = (Target){var, sign, true, -INFINITY};
}

static void choose_targets(const Structure *structure, int most_products, Work *work) {
  int count = 0, chosen = 0;
  double total = 0.0, covered = 0.0;
  for (int p = 0; p < structure->nproducts; p++) {
    const Product *product = &structure->products[p];
    double error = bihull_scip_is_current(structure, product) ? priced_error(product) : 0.0;
    if (error > 0.0) {
      work->candidates[count++] = (Candidate){product, error};
      total += error;
    }
  }
  qsort(work->candidates, count, sizeof(Candidate), by_falling_error);
  while (chosen < count && chosen < most_products && covered < ERROR_SHARE * total) {
    covered += work->candidates[chosen++].error;
  }
  // Like bounds follow each other, so that each LP starts near its optimum.
  for (int factor = 0; factor < 2; factor++) {
    for (int c = 0; c < chosen; c++) add_target(work, work->candidates[c].product->vars[factor], 1.0);
    for (int c = 0; c < chosen; c++) add_target(work, work->candidates[c].product->vars[factor], -1.0);
  }
}

// Closes the targets whose bounds the LP's solution nearly attains.
static void filter(SCIP *scip, Work *work) {
  for (int t = 0; t < work->ntargets; t++) {
    Target *target = &work->targets[t];
    double bounds[2];
    bihull_scip_bounds(scip, target->var, bounds);
    double room = fabs(SCIPvarGetLPSol(target->var) - bounds[target->sign < 0.0]);
    if (!(room > LEAST_SHRINK * (bounds[1] - bounds[0]))) target->is_open = false;
  }
}

// A lower bound on c.x = sign * var that trusts nothing of the LP solver (Neumaier and Shcherbina, 2004). For any
// multipliers y, c.x = y.Ax + (c - A'y).x. The sides bound the first part, and the box bounds the second. Each sum has
// fewer than n = rows + variables + 4 roundings, so n epsilon times the size of its terms covers them.
static double verified_bound(SCIP *scip, const Target *target, Work *work) {
  int nvars = SCIPgetNVars(scip), nrows = SCIPgetNLPRows(scip);
  double rounding = (nrows + nvars + 4.0) * DBL_EPSILON;
  double bound = 0.0, size = 0.0;
  for (int j = 0; j < nvars; j++) {
    work->costs[j] = SCIPgetVars(scip)[j] == target->var ? target->sign : 0.0;
    work->sizes[j] = fabs(work->costs[j]);
  }
  for (int i = 0; i < nrows; i++) {
    SCIP_ROW *row = SCIPgetLPRows(scip)[i];
    double dual = SCIProwGetDualsol(row);
    double side = bihull_scip_ieee(scip, dual > 0.0 ? SCIProwGetLhs(row) : SCIProwGetRhs(row));
    if (dual == 0.0 || !isfinite(side) || SCIProwIsModifiable(row)) continue;
    bound += dual * (side - SCIProwGetConstant(row));
    size += fabs(dual) * (fabs(side) + fabs(SCIProwGetConstant(row)));
    for (int k = 0; k < SCIProwGetNNonz(row); k++) {
      int j = SCIPvarGetProbindex(SCIPcolGetVar(SCIProwGetCols(row)[k]));
      if (j < 0) return -INFINITY;
      work->costs[j] -= dual * SCIProwGetVals(row)[k];
      work->sizes[j] += fabs(dual * SCIProwGetVals(row)[k]);
    }
  }
  for (int j = 0; j < nvars; j++) {
    if (work->sizes[j] == 0.0) continue;
    double bounds[2];
    bihull_scip_bounds(scip, SCIPgetVars(scip)[j], bounds);
    // The true cost lies between these two. `fmin` passes over the NaN of 0 times infinity.
    double low = work->costs[j] - rounding * work->sizes[j], high = work->costs[j] + rounding * work->sizes[j];
    double least = fmin(fmin(low * bounds[0], low * bounds[1]), fmin(high * bounds[0], high * bounds[1]));
    bound += least;
    size += fabs(least);
  }
  return bound - rounding * size;
}

// In a dive, turns the objective into a row under the cutoff bound, as SCIP's own OBBT does.
static SCIP_RETCODE cut_off_objective(SCIP *scip, SCIP_SEPA *sepa, double cutoff) {
  const SCIP_Bool is_local = true, is_modifiable = false, is_removable = false;
  SCIP_ROW *row;
  SCIP_CALL(SCIPcreateEmptyRowSepa(scip, &row, sepa, "cutoff", -SCIPinfinity(scip), cutoff, is_local, is_modifiable,
                                   is_removable));
  for (int j = 0; j < SCIPgetNVars(scip); j++) {
    SCIP_VAR *var = SCIPgetVars(scip)[j];
    if (SCIPvarGetObj(var) == 0.0) continue;
    SCIP_CALL(SCIPaddVarToRow(scip, row, var, SCIPvarGetObj(var)));
    SCIP_CALL(SCIPchgVarObjDive(scip, var, 0.0));
  }
  SCIP_CALL(SCIPaddRowDive(scip, row));
  return SCIPreleaseRow(scip, &row);
}

static SCIP_RETCODE solve_targets(SCIP *scip, SCIP_SEPA *sepa, Work *work) {
  double cutoff = SCIPgetCutoffbound(scip);
  SCIP_CALL(SCIPstartDive(scip));
  SCIP_CALL(cut_off_objective(scip, sepa, cutoff));
  for (int t = 0; t < work->ntargets && !SCIPisStopped(scip); t++) {
    Target *target = &work->targets[t];
    if (!target->is_open) continue;
    SCIP_Bool has_failed, is_cutoff;
    SCIP_CALL(SCIPchgVarObjDive(scip, target->var, target->sign));
    SCIP_CALL(SCIPsolveDiveLP(scip, -1, &has_failed, &is_cutoff));
    if (has_failed || SCIPgetLPSolstat(scip) != SCIP_LPSOLSTAT_OPTIMAL) break;
    target->least = verified_bound(scip, target, work);
    filter(scip, work);
    SCIP_CALL(SCIPchgVarObjDive(scip, target->var, 0.0));
  }
  return SCIPendDive(scip);
}

static SCIP_RETCODE tighten(SCIP *scip, const Work *work, SCIP_RESULT *result) {
  for (int t = 0; t < work->ntargets && *result != SCIP_CUTOFF; t++) {
    const Target *target = &work->targets[t];
    if (!isfinite(target->least)) continue;
    // SCIP's rows are rounded, so the bound gives way as their sides do in `hull.c`.
    double least = target->least - bihull_scip_tolerance(scip, target->least);
    SCIP_Bool is_infeasible, is_tighter;
    if (target->sign > 0.0) {
      SCIP_CALL(SCIPtightenVarLb(scip, target->var, least, false, &is_infeasible, &is_tighter));
    } else {
      SCIP_CALL(SCIPtightenVarUb(scip, target->var, -least, false, &is_infeasible, &is_tighter));
    }
    if (is_tighter) *result = SCIP_REDUCEDDOM;
    if (is_infeasible) *result = SCIP_CUTOFF;
  }
  return SCIP_OKAY;
}

// Whether the LP has the whole objective, and the user lets solutions that are no better than the best be removed.
static bool is_allowed(SCIP *scip) {
  for (int j = 0; j < SCIPgetNVars(scip); j++) {
    SCIP_VAR *var = SCIPgetVars(scip)[j];
    if (SCIPvarGetObj(var) != 0.0 && !SCIPvarIsInLP(var)) return false;
  }
  return SCIPallColsInLP(scip) && SCIPallowWeakDualReds(scip);
}

static SCIP_RETCODE run(SCIP *scip, SCIP_SEPA *sepa, const Structure *structure, int most_products, Work *work,
                        SCIP_RESULT *result) {
  if (!work->candidates || !work->targets || !work->costs || !work->sizes) return SCIP_NOMEMORY;
  choose_targets(structure, most_products, work);
  if (work->ntargets == 0) return SCIP_OKAY;
  filter(scip, work);
  SCIP_CALL(solve_targets(scip, sepa, work));
  return tighten(scip, work, result);
}

SCIP_RETCODE bihull_scip_obbt(SCIP *scip, SCIP_SEPA *sepa, const Structure *structure, int most_products,
                              SCIP_RESULT *result) {
  if (!is_allowed(scip)) return SCIP_OKAY;
  Work work = {
      .candidates = calloc(structure->nproducts, sizeof(Candidate)),
      .targets = calloc(structure->nproducts, 4 * sizeof(Target)),
      .costs = calloc(SCIPgetNVars(scip), sizeof(double)),
      .sizes = calloc(SCIPgetNVars(scip), sizeof(double)),
  };
  SCIP_RETCODE retcode = run(scip, sepa, structure, most_products, &work, result);
  free(work.candidates);
  free(work.targets);
  free(work.costs);
  free(work.sizes);
  return retcode;
}
