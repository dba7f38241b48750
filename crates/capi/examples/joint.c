// Cuts a point off the hull of x0 x1 + x2 x3 >= 1/2 on the unit box.
#include <math.h>
#include <stdio.h>

#include "bihull.h"

int main(void) {
    const double bounds[] = {0, 1, 0, 1, 0, 1, 0, 1}, row[] = {0, 0, 0, 0, 1, 1}, sides[] = {0.5, INFINITY};
    const size_t degrees[] = {2, 2}, factors[] = {0, 1, 2, 3};
    BihullJointSet set = {4, bounds, 2, degrees, factors, 1, row, sides};
    double point[] = {0.3, 0.3, 0.3, 0.3, 0.3, 0.3}, coefficients[6];
    BihullJointSeparation cut;
    BihullStatus status = bihull_joint_separate(&set, point, coefficients, &cut);
    if (status != BIHULL_OK) {
        fprintf(stderr, "%s\n", bihull_status_message(status));
        return 1;
    }
    for (int column = 0; column < 6; ++column) printf("%+g c%d ", coefficients[column], column);
    printf(">= %g\n", cut.rhs);
    return cut.result != BIHULL_RESULT_CUT;
}
