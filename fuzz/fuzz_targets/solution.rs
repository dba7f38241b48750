#![no_main]

use std::sync::LazyLock;

use bihull_model::Model;

static MODEL: LazyLock<Model> = LazyLock::new(|| {
    let text = include_bytes!("../../crates/model/tests/data/sample.lp");
    bihull_model::read_from(&text[..], "sample", None).unwrap()
});

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let path = std::env::temp_dir().join("bihull-fuzz.sol");
    std::fs::write(&path, data).unwrap();
    match bihull_model::read_solution(&MODEL, path) {
        Ok(point) => assert!(point.iter().all(|value| value.is_finite()) && MODEL.check(&point).is_ok()),
        Err(error) => assert!(!error.to_string().is_empty()),
    }
});
