// The products that SCIP has found, and the rows of its LP that tie them. They last for one run of SCIP.

#ifndef BIHULL_SCIP_STRUCTURE_H
#define BIHULL_SCIP_STRUCTURE_H

#include <stdbool.h>

#include "scip_api.h"

enum {
  // Projected onto a few columns, a longer row is too weak to cut.
  LONGEST_ROW = 50,
  // The most rows that are kept for one product. Up to four of them are McCormick's planes.
  MOST_PRODUCT_ROWS = 12,
};

// lower <= sum of values[i] vars[i] <= upper, at every node. A missing side is infinite.
typedef struct {
  int length;
  SCIP_VAR **vars;
  double *values;
  double lower, upper;
} Row;

// z = xy, where z is SCIP's auxiliary variable for the expression.
typedef struct {
  SCIP_EXPR *expr;
  // The expression's place in the list of the handler `bilinear`.
  int place;
  // x, y and z.
  SCIP_VAR *vars[3];
  // The rows that have z, or both x and y.
  const Row *rows[MOST_PRODUCT_ROWS];
  int nrows;
} Product;

typedef struct {
  SCIP_NLHDLR *handler;
  Product *products;
  int nproducts;
  Row *rows;
  int nrows;
} Structure;

// Fills an empty structure. SCIP must have an LP.
SCIP_RETCODE bihull_scip_find_structure(SCIP *scip, Structure *structure);

// Leaves it empty.
void bihull_scip_free_structure(Structure *structure);

// False once SCIP has let go of the product, as when its constraint is deleted.
bool bihull_scip_is_current(const Structure *structure, const Product *product);

#endif
