//! The form that the search works on: minimise a linear objective over linear rows, bounds, products z = xy and
//! functions w = f(x).

use rustc_hash::FxHashMap;

use crate::cone::{Affine, Cone, Tail};
pub use crate::entries::{Entries, dot};
use crate::function::FunctionConstraint;
use crate::lists::Lists;
use crate::quadratic::Program;

/// `lower <= entries <= upper`.
#[derive(Clone, Debug)]
pub struct Row {
    pub entries: Entries,
    pub lower: f64,
    pub upper: f64,
    /// The row only strengthens the relaxation: it holds wherever the other rows and the products do.
    pub implied: bool,
}

impl Row {
    pub fn is_equality(&self) -> bool {
        self.lower == self.upper
    }
}

/// The constraint z = xy on three columns. In a square, x and y are the same.
#[derive(Clone, Copy, Debug)]
pub struct Product {
    pub x: usize,
    pub y: usize,
    pub z: usize,
    /// An up-lock: raising z can harm a row or the objective. So z needs the envelope of z >= xy.
    pub up_locked: bool,
    /// A down-lock: lowering z can harm a row or the objective. So z needs the envelope of z <= xy.
    pub down_locked: bool,
    /// z occurs in implied rows only.
    pub implied: bool,
}

impl Product {
    /// The columns x, y and z.
    pub fn columns(&self) -> [usize; 3] {
        [self.x, self.y, self.z]
    }

    pub fn is_square(&self) -> bool {
        self.x == self.y
    }

    /// Whether tangents alone can enforce it.
    pub fn is_convex(&self) -> bool {
        self.is_square() && self.up_locked && !self.down_locked
    }

    /// The factor that `factor` multiplies.
    pub fn partner(&self, factor: usize) -> usize {
        self.x + self.y - factor
    }

    /// z - xy at `point`.
    pub fn excess(&self, point: &[f64]) -> f64 {
        point[self.z] - point[self.x] * point[self.y]
    }
}

/// What an added column stands for, in terms of earlier columns.
#[derive(Clone, Debug)]
pub enum Definition {
    Sum(Affine),
    Product(usize, usize),
    /// A square divided by a form that is not negative, and zero where that is.
    Quotient(Tail, Affine),
}

/// The first columns are variables of the model; each later one has a [`Definition`].
#[derive(Clone, Debug, Default)]
pub struct Problem {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// The column is integral in every solution: declared so, or a product or sum of such columns.
    pub integer: Vec<bool>,
    pub objective: Entries,
    pub offset: f64,
    pub rows: Vec<Row>,
    pub products: Vec<Product>,
    /// The columns of each are among the variables.
    pub functions: Vec<FunctionConstraint>,
    pub definitions: Vec<Definition>,
    /// No coefficient was rounded on the way from the model.
    pub is_exact: bool,
    /// A binary does not stand for its own square, since a proof tells the two apart.
    pub keeps_binary_squares: bool,
    pub cones: Vec<Cone>,
    /// The rows that say no more than some of the cones, in order. The relaxation leaves them out.
    pub conic_rows: Vec<u32>,
    /// The same problem before lifting, on the variables alone.
    pub unlifted: Program,
    /// For each column, the rows that hold it, with its coefficient.
    pub rows_of: Lists<(u32, f64)>,
    /// For each column, the products in which it is a factor.
    pub products_of: Lists<u32>,
    /// For each column, the product whose z it is.
    pub product_at: Vec<Option<u32>>,
    /// `objective`, dense.
    pub cost: Vec<f64>,
    functions_of: Lists<u32>,
    by_factors: FxHashMap<(usize, usize), u32>,
    /// The column of each sum, and whether its row is implied.
    by_entries: FxHashMap<Vec<(u32, u64)>, (usize, bool)>,
}

impl Problem {
    pub fn columns(&self) -> usize {
        self.lower.len()
    }

    /// How many of the first columns are variables of the model.
    pub fn variables(&self) -> usize {
        self.columns() - self.definitions.len()
    }

    /// Whether solving the relaxation from scratch may take long enough to notice.
    pub fn is_large(&self) -> bool {
        const LARGE: usize = 4000;
        self.columns() + self.rows.len() >= LARGE
    }

    /// Whether the problem is large and has no products, so that its relaxation leaves out only integrality.
    pub fn is_large_and_linear(&self) -> bool {
        self.products.is_empty() && self.functions.is_empty() && self.is_large()
    }

    /// The bounds of the variables.
    pub fn variable_bounds(&self) -> Vec<[f64; 2]> {
        (0..self.variables()).map(|column| [self.lower[column], self.upper[column]]).collect()
    }

    /// Whether the column is a factor of a product or the argument of a function.
    pub fn is_factor(&self, column: usize) -> bool {
        let is_argument = |&function: &u32| self.functions[function as usize].w != column;
        !self.products_of[column].is_empty() || self.functions_on(column).iter().any(is_argument)
    }

    /// The functions of which the column is an argument or the value.
    pub fn functions_on(&self, column: usize) -> &[u32] {
        if self.functions.is_empty() { &[] } else { &self.functions_of[column] }
    }

    /// Whether tangents alone can enforce the function on the problem's box.
    pub fn is_convex(&self, function: &FunctionConstraint) -> bool {
        function
            .locked_signs()
            .all(|sign| function.is_convex(sign, [self.lower[function.x], self.upper[function.x]]))
    }

    /// Whether the column is an integer with two values at most.
    pub fn is_two_valued(&self, column: usize) -> bool {
        self.integer[column] && self.upper[column] - self.lower[column] <= 1.0
    }

    pub fn is_conic(&self, row: usize) -> bool {
        self.conic_rows.binary_search(&(row as u32)).is_ok()
    }

    /// Whether the problem has a convex part, and no product that needs a split but squares.
    pub fn is_mostly_convex(&self) -> bool {
        let needed = || self.products.iter().filter(|p| !p.implied && (p.up_locked || p.down_locked));
        let convex = self.cones.len() + self.functions.len() + needed().filter(|p| p.is_convex()).count();
        let concave = needed().filter(|p| p.is_square() && p.down_locked).count();
        let is_exact = |p: &Product| self.is_two_valued(p.x) || self.is_two_valued(p.y);
        self.functions.iter().all(|function| self.is_convex(function))
            && convex > 0
            && convex + 1 >= concave
            && needed().all(|p| p.is_square() || is_exact(p))
    }

    /// Whether a lock keeps a product's column, at z = xy + `excess`, from moving back to xy.
    pub fn is_locked(&self, column: usize, excess: f64) -> bool {
        let product = self.product_at[column].map(|index| &self.products[index as usize]);
        product.is_some_and(|product| if excess > 0.0 { product.down_locked } else { product.up_locked })
    }

    /// The variables that must be integral.
    pub fn integers(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.variables()).filter(|&column| self.integer[column])
    }

    pub fn value(&self, point: &[f64]) -> f64 {
        self.offset + dot(&self.objective, point)
    }

    /// Computes the added columns of `point` from its variables.
    pub fn complete(&self, point: &mut Vec<f64>) {
        point.truncate(self.variables());
        for definition in &self.definitions {
            point.push(match definition {
                Definition::Sum(form) => form.value(point),
                Definition::Product(x, y) => point[*x] * point[*y],
                Definition::Quotient(tail, u) if u.value(point) > 0.0 => tail.value(point) / u.value(point),
                Definition::Quotient(..) => 0.0,
            });
        }
    }

    pub fn find_product(&self, x: usize, y: usize) -> Option<&Product> {
        self.by_factors.get(&(x.min(y), x.max(y))).map(|&index| &self.products[index as usize])
    }

    /// The column of xy, if there is one. A binary is its own square.
    pub fn column_of_product(&self, x: usize, y: usize) -> Option<usize> {
        let is_binary = self.integer[x] && self.lower[x] >= 0.0 && self.upper[x] <= 1.0;
        if x == y && is_binary && !self.keeps_binary_squares {
            Some(x)
        } else {
            self.find_product(x, y).map(|product| product.z)
        }
    }

    pub fn add_column(&mut self, lower: f64, upper: f64, integer: bool) -> usize {
        self.lower.push(lower);
        self.upper.push(upper);
        self.integer.push(integer);
        self.product_at.push(None);
        self.columns() - 1
    }

    /// Declares z = xy for a pair that has no product yet.
    pub fn add_product(&mut self, x: usize, y: usize, z: usize, implied: bool) {
        let index = self.products.len() as u32;
        self.products.push(Product { x, y, z, up_locked: true, down_locked: true, implied });
        self.by_factors.insert((x.min(y), x.max(y)), index);
        self.product_at[z] = Some(index);
    }

    /// The column that stands for xy, added if there is none.
    pub fn product_column(&mut self, x: usize, y: usize, implied: bool) -> usize {
        if let Some(product) = self.find_product(x, y) {
            return product.z;
        }
        let z = self.add_column(f64::NEG_INFINITY, f64::INFINITY, self.integer[x] && self.integer[y]);
        self.definitions.push(Definition::Product(x, y));
        self.add_product(x, y, z, implied);
        z
    }

    /// The column that stands for `form`. If there is none, it is added with the row that says so.
    pub fn sum_column(&mut self, form: Affine, implied: bool) -> usize {
        if let ([(column, 1.0)], 0.0) = (&form.entries[..], form.constant) {
            return *column as usize;
        }
        let terms = form.entries.iter().copied().chain([(u32::MAX, form.constant + 0.0)]);
        let key: Vec<_> = terms.map(|(column, a)| (column, a.to_bits())).collect();
        // A stated row cannot lean on an implied one.
        if let Some(&(sum, _)) = self.by_entries.get(&key).filter(|(_, is_implied)| implied || !is_implied) {
            return sum;
        }
        let is_integer = self.is_integral(&form.entries) && form.constant.fract() == 0.0;
        let sum = self.add_column(f64::NEG_INFINITY, f64::INFINITY, is_integer);
        self.by_entries.insert(key, (sum, implied));
        let (entries, side) = ([&form.entries[..], &[(sum as u32, -1.0)]].concat(), 0.0 - form.constant);
        self.rows.push(Row { entries, lower: side, upper: side, implied });
        self.definitions.push(Definition::Sum(form));
        sum
    }

    pub fn is_integral(&self, entries: &[(u32, f64)]) -> bool {
        entries.iter().all(|&(column, a)| self.integer[column as usize] && a.fract() == 0.0)
    }

    /// Rebuilds `rows_of`, `products_of` and `cost` after rows, products or columns changed.
    pub fn index(&mut self) {
        let entries = self.rows.iter().zip(0..).flat_map(|(row, index)| {
            row.entries.iter().map(move |&(column, coefficient)| (column as usize, (index, coefficient)))
        });
        self.rows_of = Lists::new(self.columns(), entries);
        let factors = self.products.iter().zip(0..).flat_map(|(product, index)| {
            [(product.x, index), (product.y, index)].into_iter().take(2 - usize::from(product.is_square()))
        });
        self.products_of = Lists::new(self.columns(), factors);
        let columns = self
            .functions
            .iter()
            .zip(0..)
            .flat_map(|(function, index)| function.columns().map(move |column| (column, index)));
        self.functions_of = Lists::new(self.columns(), columns);
        self.cost = vec![0.0; self.columns()];
        for &(column, cost) in &self.objective {
            self.cost[column as usize] = cost;
        }
    }
}
