// Optimisation-based bound tightening (OBBT) at the root, for the factors of the products that hold the bound back.
// SCIP's own OBBT takes every factor in turn. On a large model it ends late, while a few factors decide the gap.

#ifndef BIHULL_SCIP_OBBT_H
#define BIHULL_SCIP_OBBT_H

#include "structure.h"

// Minimises and maximises the factors of up to `most_products` products over the LP, below SCIP's cutoff bound, which
// must be finite. Sets `result` to `SCIP_REDUCEDDOM` or `SCIP_CUTOFF`, or leaves it. The LP must be solved.
SCIP_RETCODE bihull_scip_obbt(SCIP *scip, SCIP_SEPA *sepa, const Structure *structure, int most_products,
                              SCIP_RESULT *result);

#endif
