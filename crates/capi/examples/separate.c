// Cuts off a point that McCormick's inequalities allow.
#include <stdio.h>

#include "bihull.h"

int main(void) {
    BihullBounds bounds = {.lx = 0, .ux = 1, .ly = 0, .uy = 1, .lz = 0, .uz = 0.25};
    BihullPoint point = {.x = 0.25, .y = 0.25, .z = 0.25};
    BihullSeparation cut;
    BihullStatus status = bihull_separate(&bounds, &point, &cut);
    if (status != BIHULL_OK) {
        fprintf(stderr, "%s\n", bihull_status_message(status));
        return 1;
    }
    const double *a = cut.coefficients;
    printf("%g x %+g y %+g z >= %g\n", a[0], a[1], a[2], cut.rhs);  // z <= (x + y) / 4
    return cut.result == BIHULL_RESULT_CUT && a[0] == 0.25 && a[1] == 0.25 && a[2] == -1 ? 0 : 1;
}
