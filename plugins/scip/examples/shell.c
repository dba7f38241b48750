// SCIP's own command line, with the separator.

#include <scip/scip.h>
#include <scip/scipdefplugins.h>
#include <sepa_bihull.h>

static SCIP_RETCODE run(int argc, char **argv) {
  SCIP *scip;
  SCIP_CALL(SCIPcreate(&scip));
  SCIP_CALL(SCIPincludeDefaultPlugins(scip));
  SCIP_CALL(SCIPincludeSepaBihull(scip));
  SCIP_CALL(SCIPprocessShellArguments(scip, argc, argv, "scip.set"));
  return SCIPfree(&scip);
}

int main(int argc, char **argv) { return run(argc, argv) == SCIP_OKAY ? 0 : 1; }
