//! Builds the browser UI into a folder of gzipped files, which the server embeds.

use std::fs;
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use flate2::{Compression, write::GzEncoder};
use wasm_bindgen_cli_support::Bindgen;

use crate::shell::{npm, root, run, target_dir};
use crate::wasm::{Profile, Toolchain};
use crate::{licences, setup, sources};

/// The UI has to load over a ship's network.
const MAX_COMPRESSED_BYTES: usize = 1_500_000;

pub fn build(profile: Profile, out: &Path) -> Result<()> {
    setup::npm_packages()?;
    let fingerprint = sources::fingerprint()?;
    let stage = target_dir().join("ui-stage");
    empty_folder(&stage)?;

    let module = Toolchain::find()?.build(profile)?;
    let mut bindgen = Bindgen::new();
    bindgen.input_path(module).out_name("app").web(true)?.omit_default_module_path(false).typescript(false);
    bindgen.remove_name_section(profile == Profile::Shipped).remove_producers_section(true).generate(&stage)?;
    esbuild("frontend/bridge/src/index.ts", &stage.join("bridge.js"))?;
    esbuild("frontend/bridge/src/relief/stage.ts", &stage.join("relief.js"))?;
    esbuild("static/styles/index.css", &stage.join("style.css"))?;
    if profile == Profile::Shipped {
        fs::write(stage.join("licences.txt"), licences::notices()?)?;
    }

    empty_folder(out)?;
    let total_bytes = compress_files(&stage, out, profile)? + compress_files(&root().join("static"), out, profile)?;
    eprintln!("The UI is {} kB compressed, in {}", total_bytes / 1000, out.display());
    ensure!(
        profile != Profile::Shipped || total_bytes <= MAX_COMPRESSED_BYTES,
        "the limit is {MAX_COMPRESSED_BYTES} bytes"
    );
    Ok(fs::write(out.join(sources::FINGERPRINT_FILE), fingerprint + "\n")?)
}

fn esbuild(entry: &str, out: &Path) -> Result<()> {
    run(npm("frontend/bridge")
        .env("NODE_PATH", root().join("frontend/bridge/node_modules"))
        .args(["exec", "--no", "--", "esbuild", "--bundle", "--minify", "--format=esm", "--target=es2022"])
        .args(["--legal-comments=none", "--log-level=warning", "--loader:.svg=dataurl"])
        .arg(root().join(entry))
        .arg(format!("--outfile={}", out.display())))
}

/// Compresses the files directly in `from`, and returns their total size.
fn compress_files(from: &Path, to: &Path, profile: Profile) -> Result<usize> {
    let mut total_bytes = 0;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        if entry.file_type()?.is_file() {
            let compressed = gzip(&fs::read(entry.path())?, profile)?;
            total_bytes += compressed.len();
            fs::write(to.join(entry.file_name()).with_added_extension("gz"), compressed)?;
        }
    }
    Ok(total_bytes)
}

/// Zopfli is slow, but its files are smaller, and any browser takes them over plain HTTP.
fn gzip(bytes: &[u8], profile: Profile) -> Result<Vec<u8>> {
    let mut compressed = Vec::new();
    if profile == Profile::Shipped {
        let options = zopfli::Options { iteration_count: 5.try_into()?, ..Default::default() };
        zopfli::compress(options, zopfli::Format::Gzip, bytes, &mut compressed)?;
    } else {
        let mut encoder = GzEncoder::new(&mut compressed, Compression::fast());
        encoder.write_all(bytes)?;
        encoder.finish()?;
    }
    Ok(compressed)
}

fn empty_folder(folder: &Path) -> Result<()> {
    if folder.exists() {
        fs::remove_dir_all(folder).with_context(|| format!("cannot empty {}", folder.display()))?;
    }
    Ok(fs::create_dir_all(folder)?)
}
