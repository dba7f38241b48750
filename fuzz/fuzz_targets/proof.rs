#![no_main]

use std::sync::LazyLock;

use bihull_model::Model;

/// The least objective of the model.
const OPTIMUM: f64 = 11.0;

static MODEL: LazyLock<Model> = LazyLock::new(|| {
    let text = include_bytes!("../../crates/verify/tests/data/pen.lp");
    bihull_model::read_from(&text[..], "pen", None).unwrap()
});

// No input may panic, or prove what is false.
libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    match bihull_verify::verify(&MODEL, data) {
        Ok(claim) => assert!(claim.bound().is_some_and(|bound| bound <= OPTIMUM)),
        Err(error) => assert!(!error.to_string().is_empty()),
    }
});
