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
    /// Only to show that it builds.
    Proof,
}

pub enum Toolchain {
    /// The usual compiler, with the target from rustup.
    Rustup,
    /// Where rustup cannot download the target, Debian's compiler builds the standard library from source.
    Debian,
}

impl Toolchain {
    /// Finds a toolchain, installing one if need be. Setting `LEADLINE_DEBIAN_WASM` passes over rustup.
    pub fn find() -> Result<Self> {
        if env::var_os("LEADLINE_DEBIAN_WASM").is_none() && Self::rustup_has_target()? {
            return Ok(Self::Rustup);
        }
        if !["/usr/bin/cargo", "/usr/bin/cargo-clippy", "/usr/lib/rustlib/src", DEBIAN_LINKER]
            .iter()
            .all(|path| Path::new(path).exists())
        {
            setup::debian_packages(&["rustc-web", "cargo-web", "rust-web-src", "rust-web-clippy", "lld-22"])?;
        }
        Ok(Self::Debian)
    }

    fn rustup_has_target() -> Result<bool> {
        let libraries = output(command("rustc").args(["--print", "target-libdir", "--target", TARGET]))?;
        Ok(Path::new(libraries.trim()).is_dir() || run(command("rustup").args(["target", "add", TARGET])).is_ok())
    }

    /// Returns the path of the module.
    pub fn build(&self, profile: Profile) -> Result<PathBuf> {
        let (name, folder) = if profile == Profile::Shipped { ("ui", "ui") } else { ("dev", "debug") };
        let mut build = self.cargo("build")?;
        if profile == Profile::Shipped {
            build.env("CARGO_ENCODED_RUSTFLAGS", anonymous_paths()?);
        }
        if profile == Profile::Proof {
            build.env("CARGO_PROFILE_DEV_OPT_LEVEL", "0");
        }
        run(build.args(["--profile", name]))?;
        Ok(self.target_dir().join(TARGET).join(folder).join("leadline_frontend.wasm"))
    }

    pub fn clippy(&self) -> Result<()> {
        run(self.cargo("clippy")?.args(["--", "-D", "warnings"]))
    }

    fn cargo(&self, task: &str) -> Result<Command> {
        let mut cargo = match self {
            Self::Rustup => cargo(),
            Self::Debian => debian_cargo()?,
        };
        cargo.arg(task).args(FRONTEND).args(["--target", TARGET, "--target-dir"]).arg(self.target_dir());
        if matches!(self, Self::Debian) {
            cargo.arg("-Zbuild-std=std,panic_abort");
        }
        Ok(cargo)
    }

    /// Debian's compiler has a folder of its own, so that the two do not evict each other's output.
    fn target_dir(&self) -> PathBuf {
        if matches!(self, Self::Debian) { target_dir().join("debian") } else { target_dir() }
    }
}

fn debian_cargo() -> Result<Command> {
    // This compiler looks for its linker on PATH, as rust-lld. Its clippy must also come before rustup's.
    let tools = target_dir().join("debian-tools");
    fs::create_dir_all(&tools)?;
    run(command("ln").args(["-sf", DEBIAN_LINKER]).arg(tools.join("rust-lld")))?;
    let usual_path = env::var_os("PATH").unwrap_or_default();
    let path = env::join_paths([tools, "/usr/bin".into()].into_iter().chain(env::split_paths(&usual_path)))?;
    let mut cargo = command("/usr/bin/cargo");
    cargo.env("PATH", path).env("RUSTC_BOOTSTRAP", "1").env("RUSTC", "/usr/bin/rustc").env_remove("LD_LIBRARY_PATH");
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
