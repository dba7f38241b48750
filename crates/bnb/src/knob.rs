//! Tuning from the environment.

macro_rules! knob {
    ($name:literal, $default:expr) => {{
        static VALUE: std::sync::LazyLock<f64> = std::sync::LazyLock::new(|| {
            std::env::var(concat!("K_", $name)).ok().and_then(|v| v.parse().ok()).unwrap_or($default)
        });
        *VALUE
    }};
}
