//! Quadratic models, their file formats and the check of a solution.
