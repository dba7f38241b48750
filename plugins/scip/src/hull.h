// The oracle's cuts for one product at SCIP's current node.

#ifndef BIHULL_SCIP_HULL_H
#define BIHULL_SCIP_HULL_H

#include "structure.h"

enum {
  // x, y, z and three more of a row. The oracle's cost doubles with each.
  MOST_COLUMNS = 6,
  // One for the product, and one for each of its rows.
  MOST_CUTS = 1 + MOST_PRODUCT_ROWS,
};

// sum of coefficients[i] vars[i] >= rhs, in the node's subtree.
typedef struct {
  int length;
  SCIP_VAR *vars[MOST_COLUMNS];
  double coefficients[MOST_COLUMNS];
  double rhs;
} Cut;

// Writes cuts that the LP's solution violates, and returns their number. With `defers`, there are none while it
// violates one of the product's bounds or McCormick planes, which SCIP is about to add.
int bihull_scip_find_cuts(SCIP *scip, const Product *product, bool defers, Cut cuts[MOST_CUTS]);

#endif
