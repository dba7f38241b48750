//! Compiles the SCIP separator so that it needs neither SCIP's headers nor its library until it is attached.

const PLUGIN: &str = "../../plugins/scip";
const ORACLE_HEADERS: &str = "../capi/include";
const SOURCES: [&str; 5] =
    ["src/hull.c", "src/obbt.c", "src/sepa_bihull.c", "src/structure.c", "late_binding/bind.c"];

fn main() {
    println!("cargo::rerun-if-changed={PLUGIN}");
    println!("cargo::rerun-if-changed={ORACLE_HEADERS}");
    cc::Build::new()
        .files(SOURCES.map(|source| format!("{PLUGIN}/{source}")))
        .include(ORACLE_HEADERS)
        .define("BIHULL_LATE_BINDING", None)
        .std("c11")
        .compile("sepa_bihull");
}
