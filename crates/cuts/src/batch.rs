//! Many products in one call, over plain arrays.

use crate::separate::is_plainly_inside;
use crate::{Bounds, Error, Separation, separate};

/// Separates each point from the hull of its bounds `[lx, ux, ly, uy, lz, uz]`, without allocating.
///
/// An answer is a `Result<Separation, Error>`, or any type made from one, such as a C struct. Bad bounds or
/// a bad point spoil only their own answer.
///
/// # Errors
///
/// [`Error::LengthMismatch`], and then no answer is written.
///
/// ```
/// use bihull_cuts::{Error, Separation, separate_batch};
///
/// let bounds = [[0.0, 1.0, 0.0, 1.0, 0.0, 0.25], [0.0, 1.0, 0.0, 1.0, 2.0, 3.0]];
/// let mut answers = [Ok::<_, Error>(Separation::Inside); 2];
/// separate_batch(&bounds, &[[0.25; 3]; 2], &mut answers)?;
/// assert!(matches!(answers, [Ok(Separation::Cut(_)), Ok(Separation::Empty)]));
/// # Ok::<(), Error>(())
/// ```
pub fn separate_batch<T>(bounds: &[[f64; 6]], points: &[[f64; 3]], answers: &mut [T]) -> Result<(), Error>
where
    T: From<Result<Separation, Error>>,
{
    check_lengths(bounds, points, answers)?;
    for ((answer, &[lx, ux, ly, uy, lz, uz]), &point) in answers.iter_mut().zip(bounds).zip(points) {
        // Passing the bounds through a `Result` would cost more than the common case itself.
        let bounds = Bounds::unchecked([lx, ux], [ly, uy], [lz, uz]);
        if !bounds.is_valid() {
            *answer = Err(bounds.fault()).into();
        } else if is_plainly_inside(&bounds, point) {
            *answer = Ok(Separation::Inside).into();
        } else {
            *answer = separate(&bounds, point).into();
        }
    }
    Ok(())
}

/// [`separate_batch`] on rayon's current thread pool. A small batch stays on the caller's thread.
///
/// # Errors
///
/// [`Error::LengthMismatch`], and then no answer is written.
#[cfg(feature = "rayon")]
pub fn par_separate_batch<T>(bounds: &[[f64; 6]], points: &[[f64; 3]], answers: &mut [T]) -> Result<(), Error>
where
    T: From<Result<Separation, Error>> + Send,
{
    use rayon::prelude::*;

    /// Enough products to outweigh waking a thread.
    const CHUNK: usize = 2048;
    if answers.len() <= CHUNK {
        return separate_batch(bounds, points, answers);
    }
    check_lengths(bounds, points, answers)?;
    let chunks = (bounds.par_chunks(CHUNK), points.par_chunks(CHUNK), answers.par_chunks_mut(CHUNK));
    chunks.into_par_iter().try_for_each(|(bounds, points, answers)| separate_batch(bounds, points, answers))
}

fn check_lengths<T>(bounds: &[[f64; 6]], points: &[[f64; 3]], answers: &[T]) -> Result<(), Error> {
    if bounds.len() == answers.len() && points.len() == answers.len() {
        Ok(())
    } else {
        Err(Error::LengthMismatch)
    }
}
