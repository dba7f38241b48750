// The separator's callbacks, and the decision whether its cuts enter the LP.
//
// Cuts that do not raise the bound still slow the LP and upset the search. So the separator is on trial at first: in
// rounds 1, 2, 4, 8... of the root, it tries its cuts in a dive. Once they close enough of the gap, it works at every
// node. If they never do, it adds no row in this run. Once it has passed, it also tightens factors at the root
// whenever its cuts stall, for as long as that pays.

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "hull.h"
#include "obbt.h"

#define NAME "bihull"

enum {
  // Ahead of SCIP's own separators.
  PRIORITY = 100000,
  // Below the root, every so many fruitless rounds in a row lengthen the pause by a round, up to the longest.
  FAILURES_PER_PAUSE = 4,
  LONGEST_PAUSE = 64,
  DEFAULT_OBBT_PRODUCTS = 60,
};

static const double DEFAULT_LEAST_GAIN = 0.15;
// OBBT is due when a round closes less than this share of the gap,
static const double STALLED_GAIN = 0.02;
// unless the last OBBT and the rounds since then have closed less than this.
static const double LEAST_OBBT_GAIN = 0.1;

// What lasts from one presolve to the end of the search, or to a restart.
typedef struct {
  Structure structure;
  // The present round's cuts, with room for `MOST_CUTS` of each product. Null before the first round.
  SCIP_ROW **rows;
  int nrows;
  int trial_rounds;
  bool has_passed;
  int failures;
  int pause;
  // The LP's value in the last round, and before the last OBBT.
  double last_value, value_before_obbt;
} Run;

struct SCIP_SepaData {
  double least_gain;
  int obbt_products;
  Run run;
};

static SCIP_RETCODE start_run(SCIP *scip, Run *run) {
  run->last_value = run->value_before_obbt = -INFINITY;
  SCIP_CALL(bihull_scip_find_structure(scip, &run->structure));
  run->rows = calloc((size_t)run->structure.nproducts * MOST_CUTS + 1, sizeof *run->rows);
  return run->rows ? SCIP_OKAY : SCIP_NOMEMORY;
}

// Counts a round, and says whether to look for cuts in it.
static bool is_due(Run *run, int depth) {
  if (run->has_passed) return depth == 0 || --run->pause < 0;
  if (depth > 0) return false;
  run->trial_rounds++;
  return (run->trial_rounds & (run->trial_rounds - 1)) == 0;
}

// Records the value of a round at the root, and says whether to tighten bounds in it.
static bool is_obbt_due(SCIP *scip, Run *run) {
  double value = SCIPgetLPObjval(scip), cutoff = SCIPgetCutoffbound(scip), gap = cutoff - value;
  bool has_stalled = value - run->last_value < STALLED_GAIN * gap;
  bool has_paid = value - run->value_before_obbt > LEAST_OBBT_GAIN * gap;
  run->last_value = value;
  if (cutoff >= SCIPinfinity(scip) || !has_stalled || !has_paid) return false;
  run->value_before_obbt = value;
  run->last_value = -INFINITY;
  return true;
}

static void record_round(Run *run) {
  run->failures = run->nrows > 0 ? 0 : run->failures + 1;
  int pause = run->failures / FAILURES_PER_PAUSE;
  run->pause = pause < LONGEST_PAUSE ? pause : LONGEST_PAUSE;
}

// Makes a row of the cut, and keeps it if it is efficacious. Where SCIP's cleanup rounds or drops a coefficient, it
// relaxes the side by the variable's bounds.
static SCIP_RETCODE keep_cut(SCIP *scip, SCIP_SEPA *sepa, const Cut *cut, Run *run) {
  SCIP_ROWPREP *rowprep;
  SCIP_Bool is_local = SCIPgetDepth(scip) > 0, is_clean;
  SCIP_CALL(SCIPcreateRowprep(scip, &rowprep, SCIP_SIDETYPE_LEFT, is_local));
  memcpy(SCIProwprepGetName(rowprep), NAME, sizeof NAME);
  for (int i = 0; i < cut->length; i++) {
    SCIP_CALL(SCIPaddRowprepTerm(scip, rowprep, cut->vars[i], cut->coefficients[i]));
  }
  SCIProwprepAddSide(rowprep, cut->rhs);
  SCIP_CALL(SCIPcleanupRowprep(scip, rowprep, NULL, SCIPfeastol(scip), NULL, &is_clean));
  if (is_clean) {
    SCIP_ROW *row;
    SCIP_CALL(SCIPgetRowprepRowSepa(scip, &row, rowprep, sepa));
    if (SCIPisCutEfficacious(scip, NULL, row)) {
      run->rows[run->nrows++] = row;
    } else {
      SCIP_CALL(SCIPreleaseRow(scip, &row));
    }
  }
  SCIPfreeRowprep(scip, &rowprep);
  return SCIP_OKAY;
}

static SCIP_RETCODE find_rows(SCIP *scip, SCIP_SEPA *sepa, Run *run) {
  // A trial must not take credit for what SCIP's own cuts would gain.
  bool defers = !run->has_passed;
  for (int p = 0; p < run->structure.nproducts; p++) {
    const Product *product = &run->structure.products[p];
    if (!bihull_scip_is_current(&run->structure, product)) continue;
    Cut cuts[MOST_CUTS];
    int count = bihull_scip_find_cuts(scip, product, defers, cuts);
    for (int i = 0; i < count; i++) SCIP_CALL(keep_cut(scip, sepa, &cuts[i], run));
  }
  return SCIP_OKAY;
}

// The share of the gap that the round's cuts close in a dive, which leaves SCIP's LP as it was.
static SCIP_RETCODE try_rows(SCIP *scip, const Run *run, double *gain) {
  double before = SCIPgetLPObjval(scip);
  // A poor solution, or none, says little of the gap.
  double gap = fmin(SCIPgetCutoffbound(scip) - before, fmax(fabs(before), 1.0));
  SCIP_Bool has_failed, is_cutoff;
  SCIP_CALL(SCIPstartDive(scip));
  for (int i = 0; i < run->nrows; i++) SCIP_CALL(SCIPaddRowDive(scip, run->rows[i]));
  SCIP_CALL(SCIPsolveDiveLP(scip, -1, &has_failed, &is_cutoff));
  *gain = 0.0;
  if (!has_failed && is_cutoff) {
    *gain = 1.0;
  } else if (!has_failed && SCIPgetLPSolstat(scip) == SCIP_LPSOLSTAT_OPTIMAL) {
    *gain = (SCIPgetLPObjval(scip) - before) / gap;
  }
  return SCIPendDive(scip);
}

static SCIP_RETCODE add_rows(SCIP *scip, const Run *run, SCIP_RESULT *result) {
  for (int i = 0; i < run->nrows && *result != SCIP_CUTOFF; i++) {
    SCIP_Bool is_infeasible;
    SCIP_CALL(SCIPaddRow(scip, run->rows[i], false, &is_infeasible));
    *result = is_infeasible ? SCIP_CUTOFF : SCIP_SEPARATED;
  }
  return SCIP_OKAY;
}

static SCIP_RETCODE separate_lp(SCIP *scip, SCIP_SEPA *sepa, SCIP_RESULT *result, SCIP_Bool allowlocal, int depth) {
  // By default SCIP asks for local cuts only at the node with the best bound. The hull needs them at every node, as
  // do SCIP's own nonlinear constraints.
  (void)allowlocal;
  SCIP_SEPADATA *data = SCIPsepaGetData(sepa);
  Run *run = &data->run;
  *result = SCIP_DIDNOTRUN;
  if (data->least_gain == 0.0) run->has_passed = true;
  if (SCIPgetLPSolstat(scip) != SCIP_LPSOLSTAT_OPTIMAL || !is_due(run, depth)) return SCIP_OKAY;
  if (!run->rows) SCIP_CALL(start_run(scip, run));
  if (run->structure.nproducts == 0) return SCIP_OKAY;

  *result = SCIP_DIDNOTFIND;
  if (run->has_passed && depth == 0 && is_obbt_due(scip, run)) {
    SCIP_CALL(bihull_scip_obbt(scip, sepa, &run->structure, data->obbt_products, result));
    if (*result != SCIP_DIDNOTFIND || SCIPgetLPSolstat(scip) != SCIP_LPSOLSTAT_OPTIMAL) return SCIP_OKAY;
  }
  SCIP_CALL(find_rows(scip, sepa, run));
  record_round(run);
  if (run->nrows > 0 && !run->has_passed) {
    double gain;
    SCIP_CALL(try_rows(scip, run, &gain));
    run->has_passed = gain >= data->least_gain;
  }
  if (run->has_passed) SCIP_CALL(add_rows(scip, run, result));
  while (run->nrows > 0) SCIP_CALL(SCIPreleaseRow(scip, &run->rows[--run->nrows]));
  return SCIP_OKAY;
}

static SCIP_RETCODE end_run(SCIP *scip, SCIP_SEPA *sepa) {
  (void)scip;
  Run *run = &SCIPsepaGetData(sepa)->run;
  bihull_scip_free_structure(&run->structure);
  free(run->rows);
  memset(run, 0, sizeof *run);
  return SCIP_OKAY;
}

static SCIP_RETCODE free_separator(SCIP *scip, SCIP_SEPA *sepa) {
  (void)scip;
  free(SCIPsepaGetData(sepa));
  return SCIP_OKAY;
}

SCIP_RETCODE SCIPincludeSepaBihull(SCIP *scip) {
  if (SCIPfindSepa(scip, NAME)) return SCIP_INVALIDDATA;
  SCIP_SEPADATA *data = calloc(1, sizeof *data);
  if (!data) return SCIP_NOMEMORY;

  const int frequency = 1;
  const double bound_distance = 1.0;
  const SCIP_Bool uses_subscip = false, is_delayed = false, is_advanced = false;
  SCIP_SEPA *sepa;
  SCIP_CALL(SCIPincludeSepaBasic(scip, &sepa, NAME, "convex hulls of bounded products", PRIORITY, frequency,
                                 bound_distance, uses_subscip, is_delayed, separate_lp, NULL, data));
  SCIP_CALL(SCIPsetSepaFree(scip, sepa, free_separator));
  SCIP_CALL(SCIPsetSepaExitsol(scip, sepa, end_run));
  SCIP_CALL(SCIPaddRealParam(scip, "separating/" NAME "/mingain",
                             "share of the root's gap that a round must close before cuts are added (0: always add)",
                             &data->least_gain, is_advanced, DEFAULT_LEAST_GAIN, 0.0, 1.0, NULL, NULL));
  SCIP_CALL(SCIPaddIntParam(scip, "separating/" NAME "/obbtproducts",
                            "most products whose factors one pass at the root tightens (0: none)",
                            &data->obbt_products, is_advanced, DEFAULT_OBBT_PRODUCTS, 0, INT_MAX, NULL, NULL));
  // By default SCIP calls a separator at exponentially fewer depths.
  return SCIPsetIntParam(scip, "separating/" NAME "/expbackoff", 1);
}
