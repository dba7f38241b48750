// Points the separator at a SCIP that the process has already loaded.

#include <stddef.h>

#include "declarations.h"

typedef void (*AnyFunction)(void);

#define FUNCTION(result, name, parameters) result(*name) parameters = NULL;
#include "functions.h"
#undef FUNCTION

// The name of each function that `bihull_scip_bind` needs, and null after the last.
const char *bihull_scip_function_name(size_t index) {
  static const char *const names[] = {
#define FUNCTION(result, name, parameters) #name,
#include "functions.h"
#undef FUNCTION
  };
  return index < sizeof names / sizeof *names ? names[index] : NULL;
}

// Takes those functions, in that order. Call it once, before `SCIPincludeSepaBihull`.
void bihull_scip_bind(const AnyFunction *functions) {
#define FUNCTION(result, name, parameters) name = (result(*) parameters)(*functions++);
#include "functions.h"
#undef FUNCTION
}
