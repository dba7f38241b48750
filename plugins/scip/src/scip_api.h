// SCIP's own headers, or for the Python package, which is built without them, our declarations.

#ifndef BIHULL_SCIP_API_H
#define BIHULL_SCIP_API_H

#ifdef BIHULL_LATE_BINDING
#include "../late_binding/declarations.h"
#else
#include <scip/scip.h>
#include <scip/scipdefplugins.h>

#include "../include/sepa_bihull.h"
#endif

#endif
