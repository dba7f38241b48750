#include "structure.h"

#include <stdlib.h>
#include <string.h>

#include "numbers.h"

static SCIP_RETCODE find_products(Structure *structure) {
  int count = SCIPgetNExprsBilinear(structure->handler);
  if (count == 0) return SCIP_OKAY;
  structure->products = calloc(count, sizeof(Product));
  if (!structure->products) return SCIP_NOMEMORY;

  for (int place = 0; place < count; place++) {
    SCIP_EXPR *expr = SCIPgetExprsBilinear(structure->handler)[place];
    SCIP_VAR *x = SCIPgetExprAuxVarNonlinear(SCIPexprGetChildren(expr)[0]);
    SCIP_VAR *y = SCIPgetExprAuxVarNonlinear(SCIPexprGetChildren(expr)[1]);
    SCIP_VAR *z = SCIPgetExprAuxVarNonlinear(expr);
    // A product inside a convex function has no variable. SCIP's simplifier moves coefficients out of products.
    if (x && y && z && x != y && SCIPgetCoefExprProduct(expr) == 1.0) {
      structure->products[structure->nproducts++] = (Product){.expr = expr, .place = place, .vars = {x, y, z}};
    }
  }
  return SCIP_OKAY;
}

// Whether the row is short, comes from a constraint, and holds in the whole tree.
static bool is_usable(SCIP_ROW *row) {
  int length = SCIProwGetNNonz(row);
  bool is_firm = !SCIProwIsLocal(row) && !SCIProwIsModifiable(row);
  return is_firm && !SCIProwGetOriginSepa(row) && 2 <= length && length <= LONGEST_ROW;
}

static SCIP_RETCODE copy_row(SCIP *scip, SCIP_ROW *source, Row *row) {
  row->length = SCIProwGetNNonz(source);
  row->vars = malloc(row->length * sizeof *row->vars);
  row->values = malloc(row->length * sizeof *row->values);
  if (!row->vars || !row->values) return SCIP_NOMEMORY;
  for (int i = 0; i < row->length; i++) {
    row->vars[i] = SCIPcolGetVar(SCIProwGetCols(source)[i]);
    row->values[i] = SCIProwGetVals(source)[i];
  }
  row->lower = bihull_scip_ieee(scip, SCIProwGetLhs(source)) - SCIProwGetConstant(source);
  row->upper = bihull_scip_ieee(scip, SCIProwGetRhs(source)) - SCIProwGetConstant(source);
  return SCIP_OKAY;
}

static SCIP_RETCODE copy_rows(SCIP *scip, Structure *structure) {
  int count = SCIPgetNLPRows(scip);
  if (count == 0) return SCIP_OKAY;
  structure->rows = calloc(count, sizeof(Row));
  if (!structure->rows) return SCIP_NOMEMORY;
  for (int i = 0; i < count; i++) {
    SCIP_ROW *row = SCIPgetLPRows(scip)[i];
    if (is_usable(row)) SCIP_CALL(copy_row(scip, row, &structure->rows[structure->nrows++]));
  }
  return SCIP_OKAY;
}

static bool has(const Row *row, SCIP_VAR *var) {
  for (int i = 0; i < row->length; i++) {
    if (row->vars[i] == var) return true;
  }
  return false;
}

static void offer(Product *product, const Row *row) {
  bool is_new = product->nrows == 0 || product->rows[product->nrows - 1] != row;
  if (!is_new || product->nrows == MOST_PRODUCT_ROWS) return;
  bool ties = has(row, product->vars[2]) || (has(row, product->vars[0]) && has(row, product->vars[1]));
  if (ties) product->rows[product->nrows++] = row;
}

// Offers each row to the products whose x or z it has. Those of a variable form a linked list, in which
// 2p + 1 stands for the x of product p, 2p + 2 for its z, and 0 for the end.
static SCIP_RETCODE link_rows(SCIP *scip, Structure *structure) {
  int nvars = SCIPgetNVars(scip);
  int nlinks = 2 * structure->nproducts;
  int *first = calloc((size_t)nvars + nlinks + 1, sizeof(int));
  if (!first) return SCIP_NOMEMORY;
  int *next = first + nvars;

  for (int link = 1; link <= nlinks; link++) {
    int index = SCIPvarGetProbindex(structure->products[(link - 1) / 2].vars[link % 2 ? 0 : 2]);
    if (index < 0) continue;
    next[link] = first[index];
    first[index] = link;
  }
  for (int r = 0; r < structure->nrows; r++) {
    const Row *row = &structure->rows[r];
    for (int i = 0; i < row->length; i++) {
      int index = SCIPvarGetProbindex(row->vars[i]);
      for (int link = index < 0 ? 0 : first[index]; link; link = next[link]) {
        offer(&structure->products[(link - 1) / 2], row);
      }
    }
  }
  free(first);
  return SCIP_OKAY;
}

SCIP_RETCODE bihull_scip_find_structure(SCIP *scip, Structure *structure) {
  SCIP_CONSHDLR *nonlinear = SCIPfindConshdlr(scip, "nonlinear");
  structure->handler = nonlinear ? SCIPfindNlhdlrNonlinear(nonlinear, "bilinear") : NULL;
  if (structure->handler) SCIP_CALL(find_products(structure));
  if (structure->nproducts == 0) return SCIP_OKAY;
  SCIP_CALL(copy_rows(scip, structure));
  return link_rows(scip, structure);
}

void bihull_scip_free_structure(Structure *structure) {
  for (int r = 0; r < structure->nrows; r++) {
    free(structure->rows[r].vars);
    free(structure->rows[r].values);
  }
  free(structure->rows);
  free(structure->products);
  memset(structure, 0, sizeof *structure);
}

bool bihull_scip_is_current(const Structure *structure, const Product *product) {
  return product->place < SCIPgetNExprsBilinear(structure->handler) &&
         SCIPgetExprsBilinear(structure->handler)[product->place] == product->expr &&
         SCIPgetExprAuxVarNonlinear(product->expr) == product->vars[2];
}
