// Compiles only if the declarations for late binding agree with SCIP's headers.

#include <scip/scip.h>
#include <scip/scipdefplugins.h>

#define CONSTANT(name, value) _Static_assert(name == value, #name);
#include "../late_binding/constants.h"

#define FUNCTION(result, name, parameters) _Static_assert(_Generic(&name, result(*) parameters: 1, default: 0), #name);
#include "../late_binding/functions.h"

_Static_assert(_Generic((SCIP_Bool)0, unsigned int: 1, default: 0), "SCIP_Bool");
_Static_assert(sizeof(SCIP_LPSOLSTAT) == sizeof(int) && sizeof(SCIP_RESULT) == sizeof(int), "enumerations");
_Static_assert(sizeof(SCIP_RETCODE) == sizeof(int) && sizeof(SCIP_SIDETYPE) == sizeof(int), "enumerations");
