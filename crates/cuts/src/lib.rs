//! The exact convex hull of a bounded product z = xy.
