//! Compiles the frontend to WebAssembly.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::Result;

use crate::setup;
use crate::shell::{cargo, command, output, root, run, target_dir};

const TARGET: &str = "wasm32-unknown-unknown";
const FRONTEND: [&str; 3] = ["--locked", "--package", "leadline-frontend"];
const DEBIAN_LINKER: &str = "/usr/bin/lld-22";

#[derive(Clone, Copy, PartialEq)]
pub enum Profile {
    Shipped,
    Quick,
}

pub enum Toolchain {
    /// The usual compiler, with the target from rustup.
    Rustup,
    /// Where rustup cannot download the target, Debian's compiler builds the standard library from source.
    Debian,
}

impl Toolchain {
    /// Finds a toolchain, installing one if need be.
    pub fn find() -> Result<Self> {
        let libraries = output(command("rustc").args(["--print", "target-libdir", "--target", TARGET]))?;
        if Path::new(libraries.trim()).is_dir() || run(command("rustup").args(["target", "add", TARGET])).is_ok() {
            return Ok(Self::Rustup);
        }
        if !["/usr/bin/cargo", "/usr/lib/rustlib/src", DEBIAN_LINKER].iter().all(|path| Path::new(path).exists()) {
            setup::debian_packages(&["rustc-web", "cargo-web", "rust-web-src", "lld-22"])?;
        }
        Ok(Self::Debian)
    }

    /// Returns the path of the module.
    pub fn build(&self, profile: Profile) -> Result<PathBuf> {
        let (name, folder) = if profile == Profile::Quick { ("dev", "debug") } else { ("ui", "ui") };
        let (mut build, target_dir) = match self {
            Self::Rustup => (cargo(), target_dir()),
            // A folder of its own, so that the two compilers do not evict each other's output.
            Self::Debian => (debian_cargo()?, target_dir().join("debian")),
        };
        build
            .arg("build")
            .args(FRONTEND)
            .args(["--target", TARGET, "--profile", name, "--target-dir"])
            .arg(&target_dir);
        if profile == Profile::Shipped {
            build.env("CARGO_ENCODED_RUSTFLAGS", anonymous_paths()?);
        }
        run(&mut build)?;
        Ok(target_dir.join(TARGET).join(folder).join("leadline_frontend.wasm"))
    }

    /// Without rustup's target the frontend is checked for the host, where it compiles but cannot run.
    pub fn clippy(&self) -> Result<()> {
        let target: &[&str] = if matches!(self, Self::Rustup) { &["--target", TARGET] } else { &[] };
        run(cargo().args(["clippy", "--all-targets"]).args(FRONTEND).args(target).args(["--", "-D", "warnings"]))
    }
}

fn debian_cargo() -> Result<Command> {
    // This compiler looks for its linker on PATH, as rust-lld.
    let tools = target_dir().join("debian-tools");
    fs::create_dir_all(&tools)?;
    run(command("ln").args(["-sf", DEBIAN_LINKER]).arg(tools.join("rust-lld")))?;
    let path = env::join_paths([tools].into_iter().chain(env::split_paths(&env::var_os("PATH").unwrap_or_default())))?;
    let mut cargo = command("/usr/bin/cargo");
    cargo.env("PATH", path).env("RUSTC_BOOTSTRAP", "1").env("RUSTC", "/usr/bin/rustc").env_remove("LD_LIBRARY_PATH");
    cargo.arg("-Zbuild-std=std,panic_abort");
    Ok(cargo)
}

/// Flags that keep the builder's folders out of the panic messages in the committed module.
fn anonymous_paths() -> Result<String> {
    let home = env::var_os("CARGO_HOME").map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(".cargo")));
    let mut registries = Vec::new();
    for registry in fs::read_dir(home.unwrap_or_else(root).join("registry/src")).into_iter().flatten() {
        registries.push(format!("--remap-path-prefix={}=crates", registry?.path().display()));
    }
    registries.sort();
    Ok(registries.join("\u{1f}"))
}
