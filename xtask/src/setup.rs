//! Installs what the tests need. Each step does nothing when its part is already there.

use std::{env, fs};

use anyhow::{Result, ensure};

use crate::shell::{command, npm, on_path, output, root, run};
use crate::{python, wasm};

pub fn everything() -> Result<()> {
    if env::var_os("CHROMIUM").is_none() && !["chromium", "chromium-browser", "google-chrome"].into_iter().any(on_path)
    {
        debian_packages(&["chromium", "fonts-dejavu-core"])?;
    }
    if !["ffmpeg", "ffprobe"].into_iter().all(on_path) {
        debian_packages(&["ffmpeg"])?;
    }
    npm_packages()?;
    python::install_judges()?;
    wasm::Toolchain::find().map(drop)
}

pub fn npm_packages() -> Result<()> {
    if !on_path("npm") {
        debian_packages(&["nodejs", "npm"])?;
    }
    for folder in ["frontend/bridge", "e2e"] {
        let modified = |file: &str| fs::metadata(root().join(folder).join(file)).and_then(|file| file.modified()).ok();
        let installed = modified("node_modules/.package-lock.json");
        if installed.is_none() || installed < modified("package-lock.json") {
            run(npm(folder).args(["ci", "--no-audit", "--no-fund"]))?;
        }
    }
    Ok(())
}

pub fn debian_packages(packages: &[&str]) -> Result<()> {
    ensure!(on_path("apt-get"), "install {} with your system's package manager, then try again", packages.join(", "));
    let is_root = output(command("id").arg("-u"))?.trim() == "0";
    let apt_get = || {
        let mut apt_get = command(if is_root { "env" } else { "sudo" });
        apt_get.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "--quiet"]);
        apt_get
    };
    run(apt_get().arg("update"))?;
    run(apt_get().args(["install", "--yes", "--no-install-recommends"]).args(packages))
}
