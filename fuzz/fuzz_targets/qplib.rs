#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| bihull_fuzz::read_and_rewrite(data, bihull_model::Format::Qplib));
