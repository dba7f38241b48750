//! Cuts off a point that McCormick's inequalities allow.

use bihull_cuts::{Bounds, Separation, separate};

fn main() -> Result<(), bihull_cuts::Error> {
    let bounds = Bounds::new([0.0, 1.0], [0.0, 1.0], [0.0, 0.25])?;
    match separate(&bounds, [0.25, 0.25, 0.25])? {
        Separation::Cut(cut) => assert_eq!(cut.coefficients(), [0.25, 0.25, -1.0]), // z <= (x + y) / 4
        Separation::Inside | Separation::Empty => unreachable!("the point is outside the hull"),
    }
    Ok(())
}
