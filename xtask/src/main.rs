//! Build and test tasks, run as `cargo xtask TASK`.

mod bench;
mod bundle;
mod fuzz;
mod licences;
mod python;
mod setup;
mod shell;
mod sources;
mod wasm;

use std::process::Command;

use anyhow::{Result, bail};

use crate::shell::{cargo, root, run, target_dir};

const USAGE: &str = "\
Usage: cargo xtask TASK

  test         Set up what the tests need, then run them all, in Rust and in Chromium
  lint         Run rustfmt, clippy, and the linters and type checkers for TypeScript and Python
  ui           Build the browser UI into static/dist
  ui --quick   Build it unoptimised into the target folder, to serve with LEADLINE_UI_DIR
  ui --check   Fail if static/dist is older than its sources, or if they no longer build
  bench SUITE  Measure plans, mosaic, topics, failsafes, obstacles or fleet, on ../shared.
               PYTHON names an interpreter that can run its tools
  fuzz TARGET SECONDS [FOLDER...]
               Fuzz one reader, from the files in those folders. The targets are in fuzz/src/lib.rs
  setup        Install Chromium, the npm and Python packages and the wasm toolchain";

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["test"] => test(),
        ["lint"] => lint(),
        ["ui"] => bundle::build(wasm::Profile::Shipped, &root().join("static/dist")),
        ["ui", "--quick"] => bundle::build(wasm::Profile::Quick, &target_dir().join("ui-quick")),
        ["ui", "--check"] => {
            sources::check_bundle_is_current()?;
            bundle::build(wasm::Profile::Proof, &target_dir().join("ui-check"))
        }
        ["bench", suite] => bench::run_suite(suite),
        ["fuzz", target, seconds, ref seeds @ ..] => fuzz::run_target(target, seconds, seeds),
        ["setup"] => setup::everything(),
        ["--help" | "-h" | "help"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("that is not a task\n\n{USAGE}"),
    }
}

fn test() -> Result<()> {
    setup::everything()?;
    sources::check_bundle_is_current()?;
    // The examples and these tasks have no tests, and would take minutes to build. Clippy checks them.
    for kinds in [&["--lib", "--bins", "--tests"][..], &["--doc"]] {
        run(cargo().args(["test", "--locked", "--workspace", "--exclude", "xtask"]).args(kinds))?;
    }
    let binary = |name: &str| target_dir().join("debug").join(name).with_extension(std::env::consts::EXE_EXTENSION);
    run(npm("e2e", "test").env("LEADLINE_BIN", binary("leadline")).env("LEADLINE_AGENT_BIN", binary("leadline-agent")))
}

fn lint() -> Result<()> {
    setup::npm_packages()?;
    run(cargo().args(["fmt", "--all", "--check"]))?;
    run(cargo().args(["clippy", "--locked", "--workspace", "--all-targets", "--", "-D", "warnings"]))?;
    wasm::Toolchain::find()?.clippy()?;
    python::lint()?;
    run(&mut npm("frontend/bridge", "lint"))?;
    run(&mut npm("frontend/bridge", "typecheck"))
}

fn npm(folder: &str, script: &str) -> Command {
    let mut command = shell::npm(folder);
    command.args(["run", "--silent", script]);
    command
}
