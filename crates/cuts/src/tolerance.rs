//! Every threshold of the crate.

/// A point whose cut is no deeper than this, in units of the box's sides, counts as inside.
pub(crate) const INSIDE_DEPTH: f64 = 1e-6;

/// No side counts as shorter than this share of its distance from zero, so rounding is never depth.
pub(crate) const SHORTEST_SIDE: f64 = 1e-6;

/// Relative margin of the support function. A computed vertex is within 4 epsilon of the true one in each
/// coordinate, and evaluating the normal there adds 3 more.
pub(crate) const SUPPORT_MARGIN: f64 = 12.0 * f64::EPSILON;

/// Relative margin of a cone's coefficient. None passes through more than 24 roundings of half an epsilon.
pub(crate) const CONE_MARGIN: f64 = 16.0 * f64::EPSILON;

/// Relative amount by which the envelopes may cross, through rounding, at a point on the hull's rim.
pub(crate) const ENVELOPE_OVERLAP: f64 = 64.0 * f64::EPSILON;

/// How far beside a jump in the children's volume a split is tried, as a share of the range of z.
pub(crate) const SPLIT_INSET: f64 = 1e-6;

/// Steps, in units of the box's sides, at which to try tangents when the one over a point is too steep.
pub(crate) const UPHILL_STEPS: [f64; 4] = [2.0 * INSIDE_DEPTH, 1e-4, 1e-2, 0.3];

/// A fan whose apex is closer than this to its arc's height has no cone: underflow would blur the gap.
pub(crate) const LEAST_FAN_HEIGHT: f64 = 1e-280;
