//! The format of QPLIB (Furini et al., 2019): a fixed sequence of counts and lists, an item a line.
//!
//! A listed entry (i, j, v) of a lower triangle adds v/2 · xᵢxⱼ, off the diagonal too. That is the
//! reading under which the library's published solutions have their published values.

use std::str::Lines;

use super::error::{Fault, Parsed, quote};
use super::source::Source;
use crate::{Expr, Kind, Model, Sense, Var};

/// Defaults let a short file have many variables, so counts up to this need no text to back them.
const UNBACKED_COUNT: usize = 100_000;

struct Parser<'a> {
    source: &'a Source<'a>,
    lines: Lines<'a>,
    variables: usize,
    allows_numeric_remarks: bool,
}

/// A remark may be nothing but numbers. In a file that cannot be read, though, such a line is where a count went wrong.
pub(super) fn parse(source: &Source) -> Parsed<Model> {
    parse_with(source, true).or_else(|_| parse_with(source, false))
}

fn parse_with(source: &Source, allows_numeric_remarks: bool) -> Parsed<Model> {
    let mut parser = Parser { source, lines: source.text.lines(), variables: 0, allows_numeric_remarks };
    parser.line("the model's name")?;
    let [objective_type, variable_type, row_type] = parser.problem_type()?;
    let sense = parser.sense()?;
    let variables = parser.count("the number of variables")?;
    parser.variables = variables;
    let has_rows = !b"NB".contains(&row_type);
    let rows = if has_rows { parser.count("the number of rows")? } else { 0 };

    let objective = parser.objective(objective_type != b'L')?;
    let exprs = if has_rows { parser.rows(rows, row_type != b'L')? } else { Vec::new() };
    let [word] = parser.words("the value of infinity")?;
    let infinity = source.number(word)?.abs();
    let side = |word| {
        source
            .number(word)
            .map(|side| if side.abs() >= infinity { f64::INFINITY.copysign(side) } else { side })
    };
    let (mut row_lower, mut row_upper) = Default::default();
    if has_rows {
        row_lower = parser.vector(rows, "the rows' lower sides", side)?;
        row_upper = parser.vector(rows, "the rows' upper sides", side)?;
    }
    let (lower, upper) = if variable_type == b'B' {
        (vec![0.0; variables], vec![1.0; variables])
    } else {
        (
            parser.vector(variables, "the lower bounds", side)?,
            parser.vector(variables, "the upper bounds", side)?,
        )
    };
    let kinds = parser.kinds(variable_type)?;
    let start = parser.vector(variables, "the starting point", |word| source.number(word))?;
    if has_rows {
        parser.vector(rows, "the rows' starting duals", |word| source.number(word))?;
    }
    parser.vector(variables, "the bounds' starting duals", |word| source.number(word))?;
    let variable_names = parser.names(variables, "the variables' names")?;
    let row_names = parser.names(rows, "the rows' names")?;
    if let Ok(line) = parser.line("") {
        return Err(source.fault(line, "the model has ended; do its counts and type letters fit its lists?"));
    }

    let mut model = Model::new();
    let name = |names: &[Option<&str>], letter: char, index: usize| {
        names[index].map_or_else(|| format!("{letter}{}", index + 1), str::to_owned)
    };
    for (index, kind) in kinds.into_iter().enumerate() {
        let name = name(&variable_names, 'x', index);
        model.add_variable(name, kind, lower[index], upper[index]).map_err(Fault::whole_file)?;
    }
    for (index, expr) in exprs.into_iter().enumerate() {
        let name = name(&row_names, 'c', index);
        model.add_row(name, expr, row_lower[index], row_upper[index]).map_err(Fault::whole_file)?;
    }
    model.set_objective(sense, objective).map_err(Fault::whole_file)?;
    // The block is compulsory, so all zeros means that there is none.
    model.start = Some(start).filter(|values| values.iter().any(|&value| value != 0.0));
    Ok(model)
}

impl<'a> Parser<'a> {
    fn problem_type(&mut self) -> Parsed<[u8; 3]> {
        let [word] = self.words("the three type letters")?;
        match *word.to_ascii_uppercase().as_bytes() {
            [objective, variables, rows]
                if b"LDCQ".contains(&objective)
                    && b"CBMIG".contains(&variables)
                    && b"NBLDCQ".contains(&rows) =>
            {
                Ok([objective, variables, rows])
            }
            _ => Err(self.source.fault(word, format!("expected three type letters, found {}", quote(word)))),
        }
    }

    fn sense(&mut self) -> Parsed<Sense> {
        let [word] = self.words("`minimize` or `maximize`")?;
        match word.to_ascii_lowercase().as_str() {
            "minimize" | "minimise" => Ok(Sense::Minimize),
            "maximize" | "maximise" => Ok(Sense::Maximize),
            _ => Err(self
                .source
                .fault(word, format!("expected `minimize` or `maximize`, found {}", quote(word)))),
        }
    }

    fn objective(&mut self, is_quadratic: bool) -> Parsed<Expr> {
        let (source, mut objective) = (self.source, Expr::new());
        if is_quadratic {
            self.list("the objective's quadratic terms", |parser, entry| {
                parser.product(&mut objective, entry)
            })?;
        }
        let linear =
            self.vector(self.variables, "the objective's coefficients", |word| source.finite(word))?;
        objective.linear = (0..).map(Var).zip(linear).collect();
        let [constant] = self.words("the objective's constant")?;
        objective.constant = source.finite(constant)?;
        Ok(objective)
    }

    fn rows(&mut self, count: usize, are_quadratic: bool) -> Parsed<Vec<Expr>> {
        let mut rows = vec![Expr::new(); count];
        if are_quadratic {
            self.list("the rows' quadratic terms", |parser, [row, first, second, value]| {
                parser.product(&mut rows[parser.index(row, count)?], [first, second, value])
            })?;
        }
        self.list("the rows' linear terms", |parser, [row, variable, value]| {
            rows[parser.index(row, count)?]
                .add_linear(parser.variable(variable)?, parser.source.finite(value)?);
            Ok(())
        })?;
        Ok(rows)
    }

    fn product(&self, expr: &mut Expr, [first, second, value]: [&str; 3]) -> Parsed<()> {
        let (row, column) = (self.variable(first)?, self.variable(second)?);
        if row < column {
            return Err(self
                .source
                .fault(first, "this entry is above the diagonal; only the lower triangle is listed"));
        }
        expr.add_quadratic(row, column, self.source.finite(value)? / 2.0);
        Ok(())
    }

    fn kinds(&mut self, variable_type: u8) -> Parsed<Vec<Kind>> {
        let source = self.source;
        match variable_type {
            b'C' => Ok(vec![Kind::Continuous; self.variables]),
            b'B' => Ok(vec![Kind::Binary; self.variables]),
            b'I' => Ok(vec![Kind::Integer; self.variables]),
            _ => self.vector(self.variables, "the variables' types", |word| match word {
                "0" => Ok(Kind::Continuous),
                "1" => Ok(Kind::Integer),
                "2" => Ok(Kind::Binary),
                _ => Err(source.fault(word, format!("expected the type 0, 1 or 2, found {}", quote(word)))),
            }),
        }
    }

    fn names(&mut self, length: usize, what: &str) -> Parsed<Vec<Option<&'a str>>> {
        let mut names = vec![None; length];
        self.list(what, |parser, [index, name]| {
            names[parser.index(index, length)?] = Some(name);
            Ok(())
        })?;
        Ok(names)
    }

    /// A default value, then the list of exceptions.
    fn vector<T: Clone>(
        &mut self,
        length: usize,
        what: &str,
        value: impl Fn(&'a str) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let [default] = self.words(&format!("the default for {what}"))?;
        let mut vector = vec![value(default)?; length];
        self.list(what, |parser, [index, word]| {
            vector[parser.index(index, length)?] = value(word)?;
            Ok(())
        })?;
        Ok(vector)
    }

    /// A count, then that many lines.
    fn list<const N: usize>(
        &mut self,
        what: &str,
        mut item: impl FnMut(&Self, [&'a str; N]) -> Parsed<()>,
    ) -> Parsed<()> {
        let count = self.count(&format!("the count of {what}"))?;
        let what = format!("one of {what}");
        for _ in 0..count {
            let words = self.words(&what)?;
            item(self, words)?;
        }
        Ok(())
    }

    fn count(&mut self, what: &str) -> Parsed<usize> {
        let [word] = self.words(what)?;
        let count = self.source.natural(word)?;
        if count > self.source.text.len().max(UNBACKED_COUNT) {
            return Err(self.source.fault(word, format!("{what} is more than a file of this size can hold")));
        }
        Ok(count)
    }

    fn variable(&self, word: &str) -> Parsed<Var> {
        self.index(word, self.variables).map(|index| Var(index as u32))
    }

    fn index(&self, word: &str, length: usize) -> Parsed<usize> {
        let index = self.source.natural(word)?.checked_sub(1).filter(|&index| index < length);
        index
            .ok_or_else(|| self.source.fault(word, format!("the index {word} is not between 1 and {length}")))
    }

    /// The first words of a line. The rest is a remark.
    fn words<const N: usize>(&mut self, what: &str) -> Parsed<[&'a str; N]> {
        let line = self.line(what)?;
        let mut words = line.split_ascii_whitespace().take_while(|word| !is_comment(word));
        let found = [(); N].map(|()| words.next().unwrap_or_default());
        let mut remark = words.peekable();
        let has_more_values = !self.allows_numeric_remarks
            && remark.peek().is_some()
            && remark.all(|word| word.parse::<f64>().is_ok());
        if found.contains(&"") || has_more_values {
            let fields = if N == 1 { "alone on its line".into() } else { format!("a line of {N} fields") };
            return Err(self.source.fault(line, format!("expected {what}, {fields}")));
        }
        Ok(found)
    }

    fn line(&mut self, what: &str) -> Parsed<&'a str> {
        let line = self.lines.by_ref().map(str::trim).find(|line| !line.is_empty() && !is_comment(line));
        let end = self.source.text.len();
        line.ok_or_else(|| Fault::at(end, format!("expected {what}, but the file ends; is it truncated?")))
    }
}

fn is_comment(text: &str) -> bool {
    text.starts_with(['#', '!', '%'])
}
