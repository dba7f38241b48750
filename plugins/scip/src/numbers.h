// SCIP's bounds and tolerance, in the oracle's terms.

#ifndef BIHULL_SCIP_NUMBERS_H
#define BIHULL_SCIP_NUMBERS_H

#include <math.h>

#include "scip_api.h"

// A bound or a side, with a true infinity in place of SCIP's.
static inline double bihull_scip_ieee(SCIP *scip, double bound) {
  return fabs(bound) < SCIPinfinity(scip) ? bound : copysign(INFINITY, bound);
}

// The lower and the upper bound at the current node.
static inline void bihull_scip_bounds(SCIP *scip, SCIP_VAR *var, double bounds[2]) {
  bounds[0] = bihull_scip_ieee(scip, SCIPvarGetLbLocal(var));
  bounds[1] = bihull_scip_ieee(scip, SCIPvarGetUbLocal(var));
}

// SCIP calls a point feasible if it misses this side by so little.
static inline double bihull_scip_tolerance(SCIP *scip, double side) {
  return SCIPfeastol(scip) * fmax(1.0, fabs(side));
}

#endif
