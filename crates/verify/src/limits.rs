//! What a proof may cost, so that a hostile one is refused before it takes the machine's time or memory.

pub const LINE_BYTES: usize = 1 << 24;
/// The digits plus the magnitude of the exponent, of a number that is written or is a product of a term's factors.
pub const DIGITS: usize = 4000;
pub const OPEN_BLOCKS: usize = 100_000;
/// What a term counts in a *size*, besides its digits. A size is then roughly bytes of memory.
pub const TERM_SIZE: usize = 64;
/// The size of all that one step multiplies out.
pub const STEP_SIZE: usize = 1 << 29;
/// The size of all facts, bounds and suppositions in scope.
pub const HELD_SIZE: usize = 1 << 30;

pub fn check(amount: usize, limit: usize, what: &str) -> Result<(), String> {
    if amount <= limit { Ok(()) } else { Err(format!("the limit of {limit} on {what} is exceeded")) }
}
