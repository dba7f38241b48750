// A SCIP separator for the convex hulls of bounded products. See docs/scip.md.

#ifndef SEPA_BIHULL_H
#define SEPA_BIHULL_H

#include <scip/scip.h>

#ifdef __cplusplus
extern "C" {
#endif

// Creates the separator `bihull` and includes it in SCIP. Call it once, before solving.
SCIP_RETCODE SCIPincludeSepaBihull(SCIP *scip);

#ifdef __cplusplus
}
#endif

#endif
