//! Continuous variables that are computed from a row, which leaves a program in integers alone.
//!
//! A row defines its only continuous variable if it is an equality, or if the variable occurs in no other row and its
//! cost makes the row active at every optimum. The variable's bounds then replace the row.

use bihull_problem::quadratic::{Constraint, Program, Quadratic};

pub(super) struct Definitions(Vec<Option<Quadratic>>);

impl Definitions {
    /// `None` unless every variable that `is_continuous` has a definition.
    pub fn find(program: &Program, is_continuous: &[bool]) -> Option<(Self, Vec<Option<usize>>)> {
        let functions = program.rows.iter().map(|row| &row.function);
        let mut products = functions.clone().chain([&program.objective]).flat_map(|f| &f.products);
        if products.any(|&(x, y, _)| is_continuous[x as usize] || is_continuous[y as usize]) {
            return None;
        }
        let (mut occurrences, mut costs) = (vec![0; is_continuous.len()], vec![0.0; is_continuous.len()]);
        functions.flat_map(|function| &function.linear).for_each(|&(x, _)| occurrences[x as usize] += 1);
        program.objective.linear.iter().for_each(|&(x, cost)| costs[x as usize] += cost);

        let mut definitions = vec![None; is_continuous.len()];
        let mut define = |row: &Constraint| {
            let mut continuous = row.function.linear.iter().filter(|term| is_continuous[term.0 as usize]);
            let (&(x, a), None) = (continuous.next()?, continuous.next()) else { return None };
            let variable = x as usize;
            let side = if costs[variable] * a > 0.0 { row.lower } else { row.upper };
            let is_pressed = occurrences[variable] == 1 && costs[variable] != 0.0 && side.is_finite();
            if definitions[variable].is_some() || !(row.lower == row.upper || is_pressed) {
                return None;
            }
            let mut definition = Quadratic { constant: side / a, ..Quadratic::default() };
            definition.add(&row.function, -1.0 / a);
            definition.linear.retain(|term| term.0 != x);
            definitions[variable] = Some(definition);
            Some(variable)
        };
        let defined_by_row = program.rows.iter().map(&mut define).collect();
        let is_complete =
            definitions.iter().zip(is_continuous).all(|(found, &needed)| found.is_some() == needed);
        is_complete.then_some((Self(definitions), defined_by_row))
    }

    /// `function` without the defined variables.
    pub fn substitute(&self, function: &Quadratic) -> Quadratic {
        let mut result = Quadratic { linear: Vec::new(), ..function.clone() };
        for &(x, a) in &function.linear {
            match &self.0[x as usize] {
                Some(definition) => result.add(definition, a),
                None => result.linear.push((x, a)),
            }
        }
        result
    }

    /// Computes the defined variables of `point`.
    pub fn complete(&self, point: &mut [f64]) {
        for (variable, definition) in self.0.iter().enumerate() {
            if let Some(definition) = definition {
                point[variable] = definition.value(point);
            }
        }
    }
}

/// The program in its integers, and how the other variables follow. A fixed variable counts as an integer.
pub(super) fn eliminate(
    program: &Program,
    bounds: &[[f64; 2]],
    is_integer: &[bool],
) -> Option<(Program, Definitions)> {
    let is_continuous: Vec<bool> =
        bounds.iter().zip(is_integer).map(|(b, integer)| !integer && b[0] < b[1]).collect();
    let (definitions, defined_by_row) = Definitions::find(program, &is_continuous)?;
    let rewrite = |(row, defined): (&Constraint, Option<usize>)| match defined {
        Some(variable) => {
            let [lower, upper] = bounds[variable];
            let alone = Quadratic { linear: vec![(variable as u32, 1.0)], ..Quadratic::default() };
            Constraint { function: definitions.substitute(&alone), lower, upper }
        }
        None => Constraint { function: definitions.substitute(&row.function), ..*row },
    };
    let rows = program.rows.iter().zip(defined_by_row).map(rewrite).filter(|row| !row.is_implied_by(bounds));
    let program = Program {
        rows: rows.collect(),
        objective: definitions.substitute(&program.objective),
        functions: Vec::new(),
    };
    Some((program, definitions))
}
