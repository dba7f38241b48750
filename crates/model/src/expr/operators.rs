//! Arithmetic on numbers, variables and expressions.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use super::{Expr, Var};

impl<T: Into<Expr>> AddAssign<T> for Expr {
    fn add_assign(&mut self, other: T) {
        self.add_scaled(&other.into(), 1.0);
    }
}

impl<T: Into<Expr>> SubAssign<T> for Expr {
    fn sub_assign(&mut self, other: T) {
        self.add_scaled(&other.into(), -1.0);
    }
}

impl<T: Into<Expr>> Sum<T> for Expr {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        terms.fold(Expr::new(), |sum, term| sum + term)
    }
}

impl Neg for Expr {
    type Output = Expr;
    fn neg(mut self) -> Expr {
        self.scale(-1.0);
        self
    }
}

impl Neg for Var {
    type Output = Expr;
    fn neg(self) -> Expr {
        -Expr::from(self)
    }
}

macro_rules! arithmetic {
    ($left:ty, $right:ty $(, $generic:ident)?) => {
        impl$(<$generic: Into<Expr>>)? Add<$right> for $left {
            type Output = Expr;
            fn add(self, other: $right) -> Expr {
                let mut sum = Expr::from(self);
                sum += other;
                sum
            }
        }

        impl$(<$generic: Into<Expr>>)? Sub<$right> for $left {
            type Output = Expr;
            fn sub(self, other: $right) -> Expr {
                let mut difference = Expr::from(self);
                difference -= other;
                difference
            }
        }

        impl$(<$generic: Into<Expr>>)? Mul<$right> for $left {
            type Output = Expr;
            fn mul(self, other: $right) -> Expr {
                Expr::from(self).times(other.into())
            }
        }

        impl$(<$generic: Into<Expr>>)? Div<$right> for $left {
            type Output = Expr;
            fn div(self, other: $right) -> Expr {
                Expr::from(self).over(other.into())
            }
        }
    };
}

arithmetic!(Expr, T, T);
arithmetic!(Var, T, T);
arithmetic!(f64, Var);
arithmetic!(f64, Expr);
