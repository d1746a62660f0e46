//! Lints and type-checks the Python examples, with tools that are kept in the target folder.

use anyhow::Result;

use crate::setup::debian_packages;
use crate::shell::{command, run, target_dir};

const TOOLS: [&str; 2] = ["mypy==2.5.0", "ruff==0.17.8"];
const SOURCES: &str = "vehicle-agent/examples";

pub fn lint() -> Result<()> {
    let folder = target_dir().join("python");
    let interpreter = folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    let module = |name: &str| {
        let mut python = command(&interpreter);
        python.args(["-m", name]);
        python
    };
    let has_pip = module("pip").arg("--version").output().is_ok_and(|output| output.status.success());
    let make = || run(command("python3").args(["-m", "venv", "--clear"]).arg(&folder));
    if !has_pip && make().is_err() {
        debian_packages(&["python3-venv"])?;
        make()?;
    }
    run(module("pip").args(["install", "--quiet", "--disable-pip-version-check"]).args(TOOLS))?;
    run(module("ruff").args(["check", "--no-cache", SOURCES]))?;
    run(module("ruff").args(["format", "--no-cache", "--check", SOURCES]))?;
    run(module("mypy").args(["--strict", SOURCES, "--cache-dir"]).arg(folder.join("cache")))
}
