// Each function's answers and error codes, and the layouts that compiled callers rely on.
#undef NDEBUG
#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "bihull.h"

static_assert(sizeof(BihullBounds) == 48 && sizeof(BihullPoint) == 24 && sizeof(BihullSplit) == 16, "");
static_assert(offsetof(BihullSeparation, status) == 40 && offsetof(BihullSeparation, piece) == 48, "");
static_assert(offsetof(BihullCone, piece) == 96 && sizeof(BihullFacet) == 32, "");
static_assert(sizeof(BihullJointSet) == 8 * sizeof(size_t) && offsetof(BihullJointSeparation, result) == 16, "");

static const BihullBounds unit = {0, 1, 0, 1, 0, 1}, capped = {0, 1, 0, 1, 0, 0.25};
static const BihullBounds empty = {0, 1, 0, 1, 2, 3}, crossed = {1, 0, 0, 1, 0, 1};
static const BihullBounds not_a_number = {0, 1, 0, NAN, 0, 1};
static const BihullPoint outside = {0.25, 0.25, 0.25};

static void a_bad_entry_spoils_only_its_own_answer(void) {
    const BihullBounds bounds[] = {unit, crossed, capped, empty, not_a_number, unit};
    const BihullPoint points[] = {outside, outside, outside, outside, outside, {0, INFINITY, 0}};
    BihullSeparation *answers = malloc(6 * sizeof *answers);
    assert(bihull_separate_batch(6, bounds, points, answers) == BIHULL_ERROR_CROSSED_BOUNDS);
    assert(answers[0].status == BIHULL_OK && answers[0].result == BIHULL_RESULT_INSIDE);
    assert(answers[1].status == BIHULL_ERROR_CROSSED_BOUNDS && answers[1].rhs == 0);
    assert(answers[2].result == BIHULL_RESULT_CUT && answers[2].piece == BIHULL_PIECE_CAP_CONE);
    assert(answers[2].depth > 0.1);
    assert(answers[3].result == BIHULL_RESULT_EMPTY && answers[3].rhs == 1);
    assert(answers[4].status == BIHULL_ERROR_NAN_BOUND);
    assert(answers[5].status == BIHULL_ERROR_NON_FINITE_POINT);
    free(answers);
}

static void null_pointers_are_refused(void) {
    BihullSeparation answer;
    BihullCone cones[BIHULL_MAX_CONES];
    BihullSplit split;
    BihullFacet facets[BIHULL_MAX_FACETS];
    size_t count;
    double normal[3] = {1, 1, 1}, least;
    const BihullStatus statuses[] = {
        bihull_separate(NULL, &outside, &answer), bihull_separate(&unit, NULL, &answer),
        bihull_separate(&unit, &outside, NULL),   bihull_cones(&capped, NULL, &count),
        bihull_cones(&capped, cones, NULL),       bihull_tighten(&unit, NULL),
        bihull_volume(&unit, NULL),               bihull_best_split(NULL, &split),
        bihull_support(&unit, NULL, &least),      bihull_support(&unit, normal, NULL),
        bihull_facets(&unit, NULL, &count),       bihull_facets(&unit, facets, NULL),
    };
    for (size_t i = 0; i < sizeof statuses / sizeof *statuses; ++i) {
        assert(statuses[i] == BIHULL_ERROR_NULL_POINTER);
    }
    assert(bihull_separate_batch(0, NULL, NULL, NULL) == BIHULL_OK);
}

static void support_is_just_below_the_least_value(void) {
    const BihullBounds orthant = {0, INFINITY, 0, INFINITY, 0, 1};
    const double down[] = {-1, -1, 0}, not_finite[] = {NAN, 0, 0};
    double least = 7;
    assert(bihull_support(&crossed, down, &least) == BIHULL_ERROR_CROSSED_BOUNDS && least == 7);
    assert(bihull_support(&capped, down, &least) == BIHULL_OK && least <= -1.25 && least > -1.25 - 1e-12);
    assert(bihull_support(&empty, down, &least) == BIHULL_OK && least == INFINITY);
    assert(bihull_support(&orthant, down, &least) == BIHULL_OK && least == -INFINITY);
    assert(bihull_support(&unit, not_finite, &least) == BIHULL_OK && least == -INFINITY);
}

static void each_facet_touches_the_set(void) {
    const BihullBounds box = {1, 2, 3, 5, -INFINITY, INFINITY};
    BihullFacet *facets = malloc(BIHULL_MAX_FACETS * sizeof *facets);
    size_t count;
    assert(bihull_facets(&box, facets, &count) == BIHULL_OK && count == BIHULL_MAX_FACETS);
    for (size_t i = 0; i < count; ++i) {
        double least;
        assert(bihull_support(&box, facets[i].coefficients, &least) == BIHULL_OK);
        assert(fabs(least - facets[i].rhs) < 1e-12);
    }
    assert(bihull_facets(&empty, facets, &count) == BIHULL_OK && count == 1 && facets[0].rhs == 1);
    free(facets);
}

static double cone_slack(const BihullCone *cone, BihullPoint p) {
    double r[3];
    for (int i = 0; i < 3; ++i) {
        r[i] = cone->rows[i][0] * p.x + cone->rows[i][1] * p.y + cone->rows[i][2] * p.z + cone->rows[i][3];
    }
    return r[0] - hypot(r[1], r[2]);
}

static void cones_hold_on_the_set(void) {
    BihullCone *cones = malloc(BIHULL_MAX_CONES * sizeof *cones);
    size_t count;
    assert(bihull_cones(&unit, cones, &count) == BIHULL_OK && count == 0);
    assert(bihull_cones(&capped, cones, &count) == BIHULL_OK && count == 1);
    assert(cone_slack(&cones[0], outside) < 0);
    const BihullBounds banded = {0.3, 1, 0.3, 1, 0.2, 0.6};
    assert(bihull_cones(&banded, cones, &count) == BIHULL_OK && count == BIHULL_MAX_CONES);
    for (size_t i = 0; i < count; ++i) assert(cone_slack(&cones[i], (BihullPoint){0.5, 0.5, 0.25}) >= 0);
    free(cones);
}

static void volumes_splits_and_bounds_are_the_known_ones(void) {
    double volume;
    assert(bihull_volume(&unit, &volume) == BIHULL_OK && fabs(volume - 1.0 / 6) < 1e-12);
    assert(bihull_volume(&empty, &volume) == BIHULL_OK && volume == 0);
    assert(bihull_volume(&crossed, &volume) == BIHULL_ERROR_CROSSED_BOUNDS && volume == 0);

    BihullSplit split;
    assert(bihull_best_split(&unit, &split) == BIHULL_OK && fabs(split.at - 0.2032) < 1e-4);
    assert(bihull_best_split(&empty, &split) == BIHULL_ERROR_NO_SPLIT);

    BihullBounds bounds = {-1, 4, 0, 2, 1, INFINITY};
    const BihullBounds tight = {0.5, 4, 0.25, 2, 1, 8};
    assert(bihull_tighten(&bounds, &bounds) == BIHULL_OK && memcmp(&bounds, &tight, sizeof tight) == 0);
    assert(bihull_tighten(&empty, &bounds) == BIHULL_ERROR_EMPTY && bounds.lx == 0.5);
}

static void joint_sets_get_answers_or_errors(void) {
    double bounds[] = {0, 1, 0, 1}, rows[] = {1, 1, 0, 0, 0, 1}, sides[] = {-INFINITY, 1, 0, INFINITY};
    size_t degrees[] = {2}, factors[] = {0, 1};
    BihullJointSet set = {2, bounds, 1, degrees, factors, 2, rows, sides};
    const double above[] = {0.5, 0.5, 0.4}, down[] = {0, 0, -1};
    double *normal = malloc(3 * sizeof *normal), least;
    BihullJointSeparation answer;
    assert(bihull_joint_support(&set, down, &least) == BIHULL_OK && fabs(least + 0.25) < 1e-9);
    assert(bihull_joint_separate(&set, above, normal, &answer) == BIHULL_OK);
    assert(answer.result == BIHULL_RESULT_CUT && answer.depth > 0.1 && normal[2] < 0);
    sides[2] = 0.3;
    assert(bihull_joint_separate(&set, above, normal, &answer) == BIHULL_OK);
    assert(answer.result == BIHULL_RESULT_EMPTY && answer.rhs == 1 && normal[2] == 0);
    sides[2] = NAN;
    assert(bihull_joint_support(&set, down, &least) == BIHULL_ERROR_INVALID_ROW);
    set.coefficients = set.sides = NULL;
    assert(bihull_joint_support(&set, down, &least) == BIHULL_ERROR_NULL_POINTER);
    set.rows = 0;
    assert(bihull_joint_separate(&set, above, normal, &answer) == BIHULL_OK);
    assert(answer.result == BIHULL_RESULT_INSIDE && answer.rhs == 0);
    assert(bihull_joint_separate(&set, NULL, normal, &answer) == BIHULL_ERROR_NULL_POINTER);
    assert(bihull_joint_separate(NULL, above, normal, &answer) == BIHULL_ERROR_NULL_POINTER);
    factors[1] = 0;
    assert(bihull_joint_support(&set, down, &least) == BIHULL_ERROR_UNKNOWN_SHAPE);
    factors[1] = 2;
    assert(bihull_joint_support(&set, down, &least) == BIHULL_ERROR_UNKNOWN_FACTOR);
    bounds[0] = 2;
    assert(bihull_joint_support(&set, down, &least) == BIHULL_ERROR_INVALID_BOUNDS);
    free(normal);
}

static void every_status_has_words(void) {
    for (BihullStatus status = BIHULL_OK; status <= BIHULL_ERROR_UNKNOWN_SHAPE; ++status) {
        assert(strcmp(bihull_status_message(status), bihull_status_message(-1)) != 0);
    }
    assert(strchr(bihull_version(), '.'));
}

int main(void) {
    a_bad_entry_spoils_only_its_own_answer();
    null_pointers_are_refused();
    support_is_just_below_the_least_value();
    each_facet_touches_the_set();
    cones_hold_on_the_set();
    volumes_splits_and_bounds_are_the_known_ones();
    joint_sets_get_answers_or_errors();
    every_status_has_words();
    return 0;
}
