//! Convex relaxations with verified bounds.
