//! Spatial branch-and-bound for bilinear and quadratic programs.
