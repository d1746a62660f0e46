//! Runs fuzz targets under libFuzzer, on the stable compiler.

use std::fs;

use anyhow::{Context, Result};

use crate::shell::{cargo, command, output, root, run, target_dir};

/// Coverage for libFuzzer to steer by, and a panic on any overflow.
const FLAGS: &str = "-Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=3 \
                     -Cllvm-args=-sanitizer-coverage-inline-8bit-counters -Cllvm-args=-sanitizer-coverage-pc-table \
                     -Cllvm-args=-sanitizer-coverage-trace-compares -Coverflow-checks";

/// What it finds worth keeping, and any input that fails, go in the target folder. `seeds` are folders of examples.
pub fn run_target(target: &str, seconds: &str, seeds: &[&str]) -> Result<()> {
    let version = output(command("rustc").arg("-vV"))?;
    // Naming the machine keeps the flags away from build scripts.
    let host = version.lines().find_map(|line| line.strip_prefix("host: ")).context("rustc names no host")?;
    let build = ["build", "--package", "leadline-fuzz", "--features", "libfuzzer", "--target", host];
    run(cargo().args(build).env("RUSTFLAGS", FLAGS))?;
    let corpus = target_dir().join("fuzz").join(target);
    fs::create_dir_all(&corpus)?;
    run(command(target_dir().join(host).join("debug/fuzz"))
        .env("LEADLINE_FUZZ_TARGET", target)
        .args([&format!("-max_total_time={seconds}"), "-timeout=10", "-max_len=16384", "-verbosity=0"])
        .args(["-print_final_stats=1", &format!("-artifact_prefix={}-", corpus.display())])
        .arg(&corpus)
        .args(seeds.iter().map(|folder| root().join(folder))))
}
