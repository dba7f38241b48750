//! A global solver for bilinear and quadratic programs.
