//! One product under the rows that link it to its factors: the oracle's `polytope`, or `squares` if the problem has
//! both factors' squares.

use bihull_cuts::JointRow;
use bihull_problem::cut::Inequality;
use bihull_problem::problem::{Problem, Product};

use super::context::SeparationContext;

/// A product keeps at most so many rows of the problem, the shortest ones.
const MOST_ROWS: usize = 8;
/// Under a single row it keeps so many of that row's other columns.
const MOST_KEPT_COLUMNS: usize = 3;

/// `coefficients · (x, y, z) >= lower` for one product: a row, or the relaxation, projected onto its columns.
#[derive(Clone, Copy, Debug)]
pub struct ProjectedInequality {
    pub coefficients: [f64; 3],
    pub lower: f64,
}

impl ProjectedInequality {
    /// Whether some point of z = xy over the box violates it. If one does, then one at a corner does.
    pub(super) fn cuts_box(&self, product: &Product, context: &SeparationContext<'_>) -> bool {
        let ([a, b, c], [lx, ux], [ly, uy]) =
            (self.coefficients, context.bounds(product.x), context.bounds(product.y));
        let holds = |(x, y): (f64, f64)| a * x + (b + c * x) * y >= self.lower;
        self.lower.is_finite() && ![(lx, ly), (lx, uy), (ux, ly), (ux, uy)].into_iter().all(holds)
    }
}

/// The problem's rows and squares that involve one product.
#[derive(Clone, Debug, Default)]
pub(super) struct ProductRows {
    /// The rows that hold two or three of x, y and z, with those coefficients.
    rows: Vec<(usize, [f64; 3])>,
    /// The columns of x² and y².
    squares: Option<[usize; 2]>,
}

impl ProductRows {
    pub fn new(problem: &Problem, product: &Product, longest_row: usize) -> Self {
        if product.is_square() {
            return Self::default();
        }
        let lists = product.columns().map(|column| &problem.rows_of[column]);
        let coefficients = |row: u32| {
            lists.map(|list| {
                list.binary_search_by_key(&row, |entry| entry.0).map_or(0.0, |place| list[place].1)
            })
        };
        // A row with two of the three columns has z, or else the factor that is in fewer rows.
        let rarer = if lists[0].len() <= lists[1].len() { lists[0] } else { lists[1] };
        let length = |row: usize| problem.rows[row].entries.len();
        let candidates = lists[2].iter().chain(rarer).map(|&(row, _)| (row as usize, coefficients(row)));
        let mut rows: Vec<_> = candidates
            .filter(|&(row, a)| length(row) <= longest_row && a.iter().filter(|&&a| a != 0.0).count() >= 2)
            .take(8 * MOST_ROWS)
            .collect();
        rows.sort_by_key(|&(row, _)| (length(row), row));
        rows.dedup_by_key(|&mut (row, _)| row);
        rows.truncate(MOST_ROWS);
        let [xx, yy] = [product.x, product.y].map(|j| problem.find_product(j, j).map(|square| square.z));
        Self { rows, squares: xx.zip(yy).map(Into::into) }
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty() && self.squares.is_none()
    }

    pub fn has_squares(&self) -> bool {
        self.squares.is_some()
    }

    /// The inequalities of these rows and of `projected` that cut the box.
    pub fn inequalities(
        &self,
        problem: &Problem,
        product: &Product,
        projected: &[ProjectedInequality],
        context: &SeparationContext<'_>,
    ) -> Vec<ProjectedInequality> {
        let of_rows = self.rows.iter().flat_map(|&(row, coefficients)| {
            both_sides(coefficients, context.sides_for(&problem.rows[row], &product.columns()))
        });
        of_rows
            .chain(projected.iter().copied())
            .filter(|inequality| inequality.cuts_box(product, context))
            .collect()
    }

    /// For each row, the cut from the hull of the product under it, with its widest other columns kept. `None` where
    /// the oracle was asked in vain.
    ///
    /// In x + y + s + t = 1, a point with s at its bound is a mean only of such points. Moving the range of s to the
    /// sides forgets that.
    pub fn cuts_with_columns(
        &self,
        problem: &Problem,
        product: &Product,
        context: &SeparationContext<'_>,
    ) -> impl Iterator<Item = Option<Inequality>> {
        let reach = |&(column, a): &(u32, f64)| {
            a.abs() * (context.upper[column as usize] - context.lower[column as usize])
        };
        self.rows.iter().filter_map(move |&(row, [of_x, of_y, of_z])| {
            let row = &problem.rows[row];
            let is_other = |entry: &&(u32, f64)| {
                !product.columns().contains(&(entry.0 as usize)) && reach(entry).is_normal()
            };
            let mut others: Vec<(u32, f64)> = row.entries.iter().filter(is_other).copied().collect();
            others.sort_by(|a, b| reach(b).total_cmp(&reach(a)));
            others.truncate(MOST_KEPT_COLUMNS);
            others.first()?;
            let kept = others.iter().map(|&(column, a)| (column as usize, a));
            let entries =
                [(product.x, of_x), (product.y, of_y)].into_iter().chain(kept).chain([(product.z, of_z)]);
            let (columns, coefficients): (Vec<usize>, Vec<f64>) = entries.unzip();
            let [lower, upper] = context.sides_for(row, &columns);
            Some(context.cut(&columns, &[[0, 1]], &[JointRow::new(&coefficients, lower, upper)]))
        })
    }

    /// The cut from the hull with the factors' squares.
    pub fn squares_cut(
        &self,
        product: &Product,
        inequalities: &[ProjectedInequality],
        context: &SeparationContext<'_>,
    ) -> Option<Inequality> {
        let [xx, yy] = self.squares?;
        let inequalities = with_bounds(product, inequalities, context);
        let widened: Vec<[f64; 5]> = inequalities
            .iter()
            .map(|&ProjectedInequality { coefficients: [a, b, c], .. }| [a, b, c, 0.0, 0.0])
            .collect();
        let rows: Vec<_> = widened
            .iter()
            .zip(&inequalities)
            .map(|(a, inequality)| JointRow::new(a, inequality.lower, f64::INFINITY))
            .collect();
        // Without rows this is the semidefinite hull, whose cuts eigenvectors give for less.
        if rows.is_empty() {
            return None;
        }
        context.cut(&[product.x, product.y, product.z, xx, yy], &[[0, 1], [0, 0], [1, 1]], &rows)
    }
}

fn both_sides(coefficients: [f64; 3], [lower, upper]: [f64; 2]) -> [ProjectedInequality; 2] {
    [
        ProjectedInequality { coefficients, lower },
        ProjectedInequality { coefficients: coefficients.map(|a| -a), lower: -upper },
    ]
}

/// These inequalities, and the product's bounds where they matter.
pub(super) fn with_bounds(
    product: &Product,
    inequalities: &[ProjectedInequality],
    context: &SeparationContext<'_>,
) -> Vec<ProjectedInequality> {
    let bounds = both_sides([0.0, 0.0, 1.0], context.sides_of(product.z));
    inequalities
        .iter()
        .copied()
        .chain(bounds.into_iter().filter(|inequality| inequality.cuts_box(product, context)))
        .collect()
}

/// The cut from the hull of the product under these inequalities and its bounds.
pub(super) fn polytope_cut(
    product: &Product,
    inequalities: &[ProjectedInequality],
    context: &SeparationContext<'_>,
) -> Option<Inequality> {
    let inequalities = with_bounds(product, inequalities, context);
    let rows: Vec<_> = inequalities
        .iter()
        .map(|inequality| JointRow::new(&inequality.coefficients, inequality.lower, f64::INFINITY))
        .collect();
    context.cut(&product.columns(), &[[0, 1]], &rows)
}
