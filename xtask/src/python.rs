//! Python's tools and packages, which are kept in the target folder: the linters, and the tests' MAVLink peers.

use std::{path::PathBuf, process::Command};

use anyhow::Result;

use crate::setup::debian_packages;
use crate::shell::{command, run, target_dir};

const TOOLS: [&str; 2] = ["mypy==2.5.0", "ruff==0.17.8"];
const JUDGES: [&str; 2] = ["mavsdk==4.1.0", "pymavlink==2.4.50"];
const SOURCES: [&str; 3] = ["crates/formats/samples", "vehicle-agent/examples", "vehicle-agent/tests/judges"];

pub fn install_judges() -> Result<()> {
    install(&JUDGES)
}

pub fn lint() -> Result<()> {
    install(&[TOOLS, JUDGES].concat())?;
    run(module("ruff").args(["check", "--no-cache"]).args(SOURCES))?;
    run(module("ruff").args(["format", "--no-cache", "--check"]).args(SOURCES))?;
    // The judges ship no types, and what made the samples is not installed.
    let strictly = ["--strict", "--ignore-missing-imports"];
    run(module("mypy").args(strictly).args(SOURCES).arg("--cache-dir").arg(folder().join("cache")))
}

fn install(packages: &[&str]) -> Result<()> {
    let has_pip = module("pip").arg("--version").output().is_ok_and(|output| output.status.success());
    let make = || run(command("python3").args(["-m", "venv", "--clear"]).arg(folder()));
    if !has_pip && make().is_err() {
        debian_packages(&["python3-venv"])?;
        make()?;
    }
    run(module("pip").args(["install", "--quiet", "--disable-pip-version-check"]).args(packages))
}

fn folder() -> PathBuf {
    target_dir().join("python")
}

fn module(name: &str) -> Command {
    let mut python = command(folder().join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" }));
    python.args(["-m", name]);
    python
}
