//! From monomials to products of two columns.

use super::columns::{Columns, Key};
use super::signomial::{LARGEST_DENOMINATOR, Monomial, Signomial, as_fraction};
use super::tower;
use crate::definition::{Definition, Tower};
use crate::form::{Form, ONE};
use bihull_problem::function::Function;
use bihull_problem::interval::Interval;

/// In a product of at most this many factors, a pair that is a column already is looked for.
const MOST_SEARCHED_FACTORS: usize = 8;

impl Columns {
    pub fn form(&mut self, signomial: &Signomial) -> Form {
        let mut terms = Vec::new();
        for (monomial, coefficient) in signomial.terms() {
            for (pair, a) in self.monomial_form(monomial).terms() {
                let [x, y] = self.with_entropy(pair);
                let pair = if self.perspective(x, y).is_some() { [self.product(x, y), ONE] } else { [x, y] };
                terms.push((pair, a * coefficient));
            }
        }
        terms.into_iter().collect()
    }

    /// The form and its range. That of the signomial is often tighter, since nothing in it is multiplied out.
    pub fn form_and_range(&mut self, signomial: &Signomial) -> (Form, Interval) {
        let unexpanded: Interval = signomial.terms().iter().map(|term| self.term_range(term)).sum();
        let form = self.form(signomial);
        let range = self.range(&form).meet(unexpanded);
        (form, range)
    }

    /// An enclosure of a monomial times its coefficient, factor by factor.
    pub fn term_range(&self, (monomial, coefficient): &(Monomial, f64)) -> Interval {
        let powers = monomial.powers().iter().map(|&(column, exponent)| self.bounds(column).power(exponent));
        powers.fold(Interval::point(*coefficient), |product, power| product * power)
    }

    pub fn monomial_column(&mut self, monomial: &Monomial) -> usize {
        let [first, second] = self.factors(monomial);
        self.product(first, second)
    }

    /// A sum that stands alone, or is multiplied by a variable, is written out as it would be in a quadratic row.
    fn monomial_form(&mut self, monomial: &Monomial) -> Form {
        let [first, second] = self.factors(monomial);
        if second == ONE {
            return self.inlined(first);
        }
        let has_variable =
            [first, second].iter().any(|&column| matches!(self[column].definition, Definition::Variable));
        let forms = has_variable.then(|| [first, second].map(|column| self.inlined(column)));
        match forms.filter(|forms| forms.iter().all(Form::is_affine)) {
            Some([first, second]) => first.times(&second),
            None => Form::product(first, second),
        }
    }

    /// Two columns whose product is the monomial. The second, or both, may be [`ONE`].
    fn factors(&mut self, monomial: &Monomial) -> [usize; 2] {
        let reduced = |&(column, exponent): &(usize, f64)| {
            (column, if exponent > 0.0 && self.is_binary(column) { 1.0 } else { exponent })
        };
        let monomial: Monomial = monomial.powers().iter().map(reduced).collect();
        let is_divisor =
            |&(column, exponent): &(usize, f64)| exponent < 0.0 && self.bounds(column).lower >= 0.0;
        if monomial.powers().len() < 2 || !monomial.powers().iter().all(is_divisor) {
            return self.factors_as_written(&monomial);
        }
        // With only negative exponents it is convex, which exp(Σ aᵢ·log xᵢ) shows.
        let convex_form = self.exponential_of_logarithms(monomial.powers(), 0.0);
        let [first, second] = self.factors_as_written(&monomial);
        let column = self.product(first, second);
        if convex_form < column {
            self.get_mut(column).convex_form = Some(convex_form);
        }
        [column, ONE]
    }

    fn factors_as_written(&mut self, monomial: &Monomial) -> [usize; 2] {
        let powers = monomial.powers();
        let common = powers.first().map_or(1.0, |power| power.1.abs());
        match (powers, weights_of_mean(powers)) {
            ([], _) => [ONE, ONE],
            (&[(base, 2.0)], _) => [base, base],
            (&[(base, exponent)], _) => [self.power(base, exponent), ONE],
            (&[(x, 0.5), (y, 0.5)], _) => [self.square_root(Form::product(x, y)), ONE],
            (_, Some(weights)) => [self.concave_monomial(powers, weights), ONE],
            _ if common != 1.0 && powers.iter().all(|power| power.1.abs() == common) => {
                let inner = powers.iter().map(|&(column, exponent)| (column, exponent.signum())).collect();
                let base = self.monomial_column(&inner);
                self.factors(&Monomial::of(base).raised(common))
            }
            _ if powers.iter().any(|power| power.1 < 0.0) => {
                let numerator = self.monomial_form(&monomial.numerator());
                let denominator = self.monomial_column(&monomial.denominator());
                [self.ratio(numerator, denominator), ONE]
            }
            _ => {
                let factors = powers.iter().map(|&(base, exponent)| self.power(base, exponent)).collect();
                self.pair_up(factors)
            }
        }
    }

    /// The column w of Π xᵢ^(nᵢ/N), with `weights` the nᵢ and then that of the number 1.
    ///
    /// w <= Π xᵢ^(nᵢ/N) is w^K <= w^(K−N)·Π xᵢ^nᵢ for a power of two K >= N. That mean is taken in pairs, as in `tower`.
    fn concave_monomial(&mut self, powers: &[(usize, f64)], weights: Vec<u64>) -> usize {
        let factors = powers.iter().map(|&(base, exponent)| self.power(base, exponent)).collect();
        let [first, second] = self.pair_up(factors);
        let column = self.product(first, second);
        if self[column].tower.is_some() {
            return column;
        }
        let sum: u64 = weights.iter().sum();
        let total = sum.next_power_of_two();
        let bases = powers.iter().map(|power| power.0).chain([ONE]);
        let mut members: Vec<(usize, u64)> = bases.zip(weights).chain([(column, total - sum)]).collect();
        let mut cones = Vec::new();
        for levels_left in (0..total.trailing_zeros()).rev() {
            let odd: Vec<usize> =
                members.iter().filter(|member| member.1 % 2 == 1).map(|member| member.0).collect();
            members.iter_mut().for_each(|member| member.1 /= 2);
            for pair in odd.chunks_exact(2) {
                let mean =
                    if levels_left == 0 { column } else { self.square_root(Form::product(pair[0], pair[1])) };
                members.push((mean, 1));
                cones.push([mean, pair[0], pair[1]]);
            }
        }
        self.get_mut(column).tower = Some(Tower { bases: powers.to_vec(), is_concave: true, cones });
        column
    }

    /// Multiplies two or more factors until two are left: as a chain, with the binaries last.
    fn pair_up(&mut self, mut factors: Vec<usize>) -> [usize; 2] {
        factors.sort_by_key(|&column| (self.is_binary(column), column));
        factors.reverse();
        while factors.len() > 2 {
            let count = factors.len();
            let searched = if count <= MOST_SEARCHED_FACTORS { count } else { 0 };
            let mut pairs =
                (0..searched).rev().flat_map(|late| (0..late).rev().map(move |early| (early, late)));
            let known = pairs.find(|&(early, late)| self.has_product(factors[early], factors[late]));
            let (early, late) = known.unwrap_or((count - 2, count - 1));
            let product = self.product(factors.remove(late), factors.remove(early));
            factors.push(product);
        }
        [factors[0], factors[1]]
    }

    /// The column of `base^exponent`.
    fn power(&mut self, base: usize, exponent: f64) -> usize {
        if exponent == 0.0 || exponent == 1.0 {
            return if exponent == 0.0 { ONE } else { base };
        }
        let key = Key::Power(base, exponent.to_bits());
        if let Some(&column) = self.shared.get(&key) {
            return column;
        }
        let column = self.new_power(base, exponent);
        self.shared.insert(key, column);
        self.narrow(column, self.bounds(base).power(exponent));
        // The other definitions are convex on their convex side as they stand.
        let is_even = exponent > 0.0 && exponent % 2.0 == 0.0;
        let needs_tower = exponent.fract() == 0.0 && !is_even && exponent != -1.0;
        if needs_tower && column != base && self.bounds(base).lower >= 0.0 {
            let cones = tower::cones(exponent as i64);
            let cones = cones.iter().map(|cone| cone.map(|own| self.tower_power(base, own))).collect();
            self.get_mut(column).tower =
                Some(Tower { bases: vec![(base, exponent)], is_concave: false, cones });
        }
        column
    }

    fn new_power(&mut self, base: usize, exponent: f64) -> usize {
        if exponent > 0.0 && self.is_binary(base) {
            base
        } else if exponent == 0.5 {
            // As a square root, a norm or a geometric mean is a cone.
            self.square_root(self.inlined(base))
        } else if exponent.fract() != 0.0 {
            self.function(Function::Power(exponent), base, 1.0)
        } else if exponent < 0.0 {
            let denominator = self.power(base, -exponent);
            self.ratio(Form::constant(1.0), denominator)
        } else if exponent % 2.0 == 0.0 {
            let square = self.product(base, base);
            self.power(square, exponent / 2.0)
        } else {
            let even = self.power(base, exponent - 1.0);
            self.product(even, base)
        }
    }

    /// A power inside a tower. One that other terms are likely to have is theirs.
    fn tower_power(&mut self, base: usize, exponent: f64) -> usize {
        if exponent.fract() == 0.0 || exponent == 0.5 {
            self.power(base, exponent)
        } else {
            self.free_power(base, exponent)
        }
    }

    fn free_power(&mut self, base: usize, exponent: f64) -> usize {
        let definition = Definition::Power { base, exponent };
        self.share(
            Key::FreePower(base, exponent.to_bits()),
            definition,
            self.bounds(base).power(exponent),
            false,
        )
    }
}

/// If the exponents are positive fractions nᵢ/N with a sum of at most 1, the nᵢ and then N − Σ nᵢ.
fn weights_of_mean(powers: &[(usize, f64)]) -> Option<Vec<u64>> {
    let is_root = |power: &(usize, f64)| power.1 > 0.0 && power.1 < 1.0;
    let fractions: Vec<(i64, i64)> = powers
        .iter()
        .map(|power| is_root(power).then(|| as_fraction(power.1)).flatten())
        .collect::<Option<_>>()?;
    let common =
        (2..=LARGEST_DENOMINATOR).find(|common| fractions.iter().all(|fraction| common % fraction.1 == 0))?;
    let mut weights: Vec<u64> =
        fractions.iter().map(|(above, below)| (above * common / below) as u64).collect();
    weights.push((common as u64).checked_sub(weights.iter().sum())?);
    Some(weights)
}
