//! Keeps panics on this side of the border.

use std::panic::{UnwindSafe, catch_unwind};

use crate::types::{BIHULL_ERROR_INTERNAL, BihullStatus};

pub(crate) fn without_panic(body: impl FnOnce() -> BihullStatus + UnwindSafe) -> BihullStatus {
    catch_unwind(body).unwrap_or(BIHULL_ERROR_INTERNAL)
}
