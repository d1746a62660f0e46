//! Runs the target that `LEADLINE_FUZZ_TARGET` names, under libFuzzer.

#![no_main]

use std::sync::LazyLock;

use leadline_fuzz::{TARGETS, Target};

static TARGET: LazyLock<Target> = LazyLock::new(|| {
    let wanted = std::env::var("LEADLINE_FUZZ_TARGET").unwrap_or_default();
    let named = TARGETS.into_iter().find(|(name, _)| *name == wanted);
    named.map(|(_, target)| target).unwrap_or_else(|| {
        eprintln!("the targets are {}", TARGETS.map(|(name, _)| name).join(", "));
        std::process::exit(2)
    })
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| TARGET(bytes));
