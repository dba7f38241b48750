// What the separator needs of SCIP 10, for a build without SCIP. Each function is a pointer that `bind.c` sets.
// `../tests/declarations.c` compares all this with SCIP's headers.

#ifndef BIHULL_SCIP_DECLARATIONS_H
#define BIHULL_SCIP_DECLARATIONS_H

typedef struct Scip SCIP;
typedef struct SCIP_Col SCIP_COL;
typedef struct SCIP_Conshdlr SCIP_CONSHDLR;
typedef struct SCIP_Expr SCIP_EXPR;
typedef struct SCIP_Nlhdlr SCIP_NLHDLR;
typedef struct SCIP_Param SCIP_PARAM;
typedef struct SCIP_ParamData SCIP_PARAMDATA;
typedef struct SCIP_Row SCIP_ROW;
typedef struct SCIP_RowPrep SCIP_ROWPREP;
typedef struct SCIP_Sepa SCIP_SEPA;
typedef struct SCIP_SepaData SCIP_SEPADATA;
typedef struct SCIP_Sol SCIP_SOL;
typedef struct SCIP_Var SCIP_VAR;

typedef unsigned int SCIP_Bool;
typedef int SCIP_LPSOLSTAT, SCIP_RESULT, SCIP_RETCODE, SCIP_SIDETYPE;

#define CONSTANT(name, value) enum { name = value };
#include "constants.h"
#undef CONSTANT

#define FUNCTION(result, name, parameters) extern result(*name) parameters;
#include "functions.h"
#undef FUNCTION

#define SCIP_CALL(call)                  \
  do {                                   \
    SCIP_RETCODE retcode_ = (call);      \
    if (retcode_ != SCIP_OKAY) {         \
      return retcode_;                   \
    }                                    \
  } while (0)

SCIP_RETCODE SCIPincludeSepaBihull(SCIP *scip);

#endif
