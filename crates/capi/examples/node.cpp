// What a branch-and-bound node asks: tighten each product's bounds, separate all products in one call,
// and find where to branch. Four threads do so at once, each on its own node.
#include <cmath>
#include <future>
#include <iostream>
#include <stdexcept>
#include <vector>

#include "bihull.h"

namespace {

void require(bool condition, const char *message) {
    if (!condition) throw std::runtime_error(message);
}

void check(BihullStatus status) { require(status == BIHULL_OK, bihull_status_message(status)); }

double slack(const BihullSeparation &cut, const BihullPoint &point) {
    const double *a = cut.coefficients;
    return a[0] * point.x + a[1] * point.y + a[2] * point.z - cut.rhs;
}

// Returns the share of the first product's volume that is left after branching on its z.
double process_node(double cap) {
    std::vector<BihullBounds> bounds{{0, 10, 0, 5, -INFINITY, cap}, {-4, 4, -4, 4, -cap, cap}};
    const std::vector<BihullPoint> points{{1, cap / 5, cap}, {2, -2, cap}};
    for (BihullBounds &product : bounds) check(bihull_tighten(&product, &product));
    require(bounds[0].lz == 0, "a product of non-negative factors is not negative");

    std::vector<BihullSeparation> cuts(bounds.size());
    check(bihull_separate_batch(bounds.size(), bounds.data(), points.data(), cuts.data()));
    for (size_t i = 0; i < cuts.size(); ++i) {
        require(cuts[i].result == BIHULL_RESULT_CUT, "the point is outside the hull");
        require(slack(cuts[i], points[i]) < 0, "a cut fails at the point");
        require(slack(cuts[i], {2, cap / 2, cap}) >= 0, "a cut holds where z = xy");
    }

    double volume;
    BihullSplit split;
    check(bihull_volume(&bounds[0], &volume));
    check(bihull_best_split(&bounds[0], &split));
    require(0 < split.at && split.at < cap && split.volume_after < volume, "the split removes volume");
    return split.volume_after / volume;
}

}  // namespace

int main() try {
    std::vector<std::future<double>> nodes;
    for (double cap : {1.0, 2.0, 4.0, 6.0}) nodes.push_back(std::async(std::launch::async, process_node, cap));
    for (auto &node : nodes) std::cout << "branching on z leaves " << 100 * node.get() << "% of the volume\n";
} catch (const std::exception &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
