//! Functions of one variable. Each is one file behind [`Univariate`]; ranges and cuts follow from that, once for all.
//!
//! Everything rests on one bound. For any slope m, f(t) − m·t is least at an end of t's range or where f′(t) = m. Those
//! points are computed in doubles, but an error δ in a stationary point moves the value only by f″·δ²/2, which is far
//! below the error that is allowed for in f itself.

mod constraint;
mod entropy;
mod exp;
mod log;
mod log_mean;
mod power;
mod sine;
mod tan;
mod tanh;
#[cfg(test)]
mod tests;

pub use self::constraint::FunctionConstraint;
use crate::interval::Interval;

/// The relative error allowed for in a function's value and in its inverse. It covers `libm`'s last digits, and an
/// exponent that is right to 14 decimals.
const FUNCTION_ERROR: f64 = 1e-11;
/// Beyond this angle a periodic function is known only by its image.
const LARGEST_ANGLE: f64 = 1e6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    Exp,
    Log,
    /// t·log t.
    Entropy,
    /// (t − 1) / log t.
    LogMean,
    Sin,
    Cos,
    Tan,
    Tanh,
    /// tᵖ on t >= 0.
    Power(f64),
    /// sign(t)·|t|ᵖ with p > 0.
    SignedPower(f64),
}

/// Points, of which those that do not exist are NaN.
type Points = [f64; 4];

trait Univariate {
    /// The closure of the domain, and the values on it.
    fn domain(&self) -> Interval {
        Interval::ALL
    }
    fn image(&self) -> Interval {
        Interval::ALL
    }

    /// At an end of the domain, infinite ones too, this is the limit.
    fn value(&self, t: f64) -> f64;

    /// f′ and f″, likewise.
    fn derivatives(&self, t: f64) -> [f64; 2];

    /// The points with f′(t) = `slope`. Of a periodic family, the first and the last in `range` are enough.
    fn points_of_slope(&self, slope: f64, range: Interval) -> Points;

    /// An interval that holds each t of `range` with f(t) in `values`, but for rounding.
    fn preimage(&self, values: Interval, range: Interval) -> Interval;

    /// Whether `sign`·f is convex on `range`. No proof rests on this.
    fn is_convex(&self, sign: f64, range: Interval) -> bool;

    /// Whether f is continuous within `range`, and its stationary points there can be computed.
    fn is_regular(&self, _range: Interval) -> bool {
        true
    }
}

impl Function {
    fn with<R>(self, task: impl FnOnce(&dyn Univariate) -> R) -> R {
        match self {
            Self::Exp => task(&exp::Exp),
            Self::Log => task(&log::Log),
            Self::Entropy => task(&entropy::Entropy),
            Self::LogMean => task(&log_mean::LogMean),
            Self::Sin => task(&sine::Sine::Sin),
            Self::Cos => task(&sine::Sine::Cos),
            Self::Tan => task(&tan::Tan),
            Self::Tanh => task(&tanh::Tanh),
            Self::Power(exponent) => task(&power::Power { exponent, is_signed: false }),
            Self::SignedPower(exponent) => task(&power::Power { exponent, is_signed: true }),
        }
    }

    /// The same function as a model has it.
    pub fn of_model(function: bihull_model::Function) -> Option<Self> {
        use bihull_model::Function as Written;
        Some(match function {
            Written::Exp => Self::Exp,
            Written::Log => Self::Log,
            Written::Sin => Self::Sin,
            Written::Cos => Self::Cos,
            Written::Tan => Self::Tan,
            Written::Tanh => Self::Tanh,
            Written::SignedPower(exponent) => Self::SignedPower(exponent),
            _ => return None,
        })
    }

    pub fn domain(self) -> Interval {
        self.with(|f| f.domain())
    }

    /// The value at the point of the domain that is nearest to `t`.
    pub fn value(self, t: f64) -> f64 {
        self.with(|f| f.value(t.max(f.domain().lower)))
    }

    /// f′ and f″ there.
    pub fn derivatives(self, t: f64) -> [f64; 2] {
        self.with(|f| f.derivatives(t.max(f.domain().lower)))
    }

    /// The sign for which sign·f is convex on its whole domain, if there is one.
    pub fn convex_sign(self) -> Option<f64> {
        [1.0, -1.0].into_iter().find(|&sign| self.with(|f| f.is_convex(sign, f.domain())))
    }

    /// An interval that holds the sign of f(b) − f(a) for all a < b.
    pub fn direction(self) -> Interval {
        match self {
            Self::Entropy | Self::Sin | Self::Cos | Self::Tan => Interval::ALL,
            Self::Power(exponent) if exponent < 0.0 => -Interval::NONNEGATIVE,
            Self::Exp | Self::Log | Self::LogMean | Self::Tanh | Self::Power(_) | Self::SignedPower(_) => {
                Interval::NONNEGATIVE
            }
        }
    }

    /// An enclosure of the values on the part of `range` that is in the domain.
    pub fn range(self, range: Interval) -> Interval {
        let [lower, negated_upper] = [1.0, -1.0].map(|sign| self.least(sign, 0.0, range).0);
        let image = self.with(|f| f.image());
        Interval::new(lower.max(image.lower), (0.0 - negated_upper).min(image.upper))
    }

    /// An interval that holds each t of `range` at which the function is defined and lies in `values`.
    pub fn preimage(self, values: Interval, range: Interval) -> Interval {
        let found = self.with(|f| f.preimage(widened(values), range));
        // An end that is NaN says nothing.
        let found =
            widened(Interval::new(found.lower.max(f64::NEG_INFINITY), found.upper.min(f64::INFINITY)));
        Interval::new(found.lower.max(self.domain().lower), found.upper)
    }

    /// A lower bound on sign·f(t) − slope·t over `range`, −∞ at worst, and the t at which that is about least.
    pub fn least(self, sign: f64, slope: f64, range: Interval) -> (f64, f64) {
        const NONE: (f64, f64) = (f64::NEG_INFINITY, f64::NAN);
        self.with(|f| {
            let start = f.domain().lower;
            let range = Interval::new(range.lower.max(start), range.upper.max(start));
            if !f.is_regular(range) {
                return NONE;
            }
            let stationary = f.points_of_slope(sign * slope, range);
            let inside = stationary.into_iter().filter(|&t| range.lower < t && t < range.upper);
            // A stationary point that overflowed is somewhere in an open range.
            if slope != 0.0
                && stationary.iter().any(|&t| t.is_infinite() && (t == range.lower || t == range.upper))
            {
                return NONE;
            }
            let candidates = [range.lower, range.upper].into_iter().chain(inside);
            let bounds = candidates.map(|t| (bound_at(f, sign, slope, t), t));
            bounds.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or(NONE)
        })
    }
}

/// A lower bound on sign·f(t) − slope·t, or on its limit if t is infinite. It is never NaN.
fn bound_at(f: &dyn Univariate, sign: f64, slope: f64, t: f64) -> f64 {
    if t.is_infinite() && slope != 0.0 {
        let rises_outward = t.signum() * (sign * f.derivatives(t)[0] - slope) > 0.0;
        return if rises_outward { f64::INFINITY } else { f64::NEG_INFINITY };
    }
    // A value that overflows is still no less than this.
    let value = sign * f.value(t);
    let value = if value > f64::MAX / 4.0 { f64::MAX / 4.0 } else { value };
    let linear = if slope == 0.0 { 0.0 } else { slope * t };
    let is_exact = slope == 0.0 && (t == 0.0 || t == 1.0);
    let underflow = if is_exact { 0.0 } else { f64::MIN_POSITIVE * (1.0 + slope.abs()) };
    let bound = value - linear - FUNCTION_ERROR * value.abs() - 4.0 * f64::EPSILON * linear.abs() - underflow;
    if bound.is_nan() { f64::NEG_INFINITY } else { bound }
}

/// By the error of a function or its inverse, underflow included.
fn widened(Interval { lower, upper }: Interval) -> Interval {
    let lowered = |end: f64| match end {
        f64::INFINITY => f64::MAX,
        _ => end - FUNCTION_ERROR * end.abs() - f64::MIN_POSITIVE,
    };
    Interval::new(lowered(lower), -lowered(-upper))
}

/// The first and the last of the points `base + k·period` in `range`.
fn first_and_last(base: f64, period: f64, range: Interval) -> [f64; 2] {
    let turns = |end: f64| (end - base) / period;
    [turns(range.lower).ceil(), turns(range.upper).floor()].map(|k| base + k * period)
}

/// The part of `range` from its first to its last point in any of the `parts`, each repeated with this period.
fn periodic_preimage(parts: &[Interval], period: f64, range: Interval) -> Interval {
    /// Covers the rounding of k·period up to [`LARGEST_ANGLE`].
    const MARGIN: f64 = 1e-8;
    let first = |start: f64, part: Interval| {
        let turns = ((start - part.upper - MARGIN) / period).ceil();
        start.max(part.lower + turns * period - MARGIN)
    };
    let lowest = |start: f64, sign: f64| {
        let parts = parts.iter().map(|&part| if sign > 0.0 { part } else { -part });
        if start.abs() > LARGEST_ANGLE {
            start
        } else {
            parts.map(|part| first(start, part)).fold(f64::INFINITY, f64::min)
        }
    };
    Interval::new(lowest(range.lower, 1.0), -lowest(-range.upper, -1.0))
}
