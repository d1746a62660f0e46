//! Lists the built UI and the example programs for embedding. With no UI built, the list is empty and the station says so.

use std::{env, error::Error, fmt::Write, fs, path::Path};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=../migrations");
    list_files("../static/dist", ".gz", "ui_files.rs")?;
    list_files("../examples/programs", ".toml", "program_files.rs")
}

/// Writes an array of the names, without their suffix, and the bytes.
fn list_files(folder: &str, suffix: &str, output: &str) -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={folder}");
    let folder = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join(folder);
    let mut paths: Vec<_> = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    let mut list = String::new();
    for path in paths {
        if let Some(name) = path.file_name().and_then(|name| name.to_str()?.strip_suffix(suffix)) {
            writeln!(list, "({name:?}, include_bytes!({path:?})),")?;
        }
    }
    fs::write(Path::new(&env::var("OUT_DIR")?).join(output), format!("&[\n{list}]"))?;
    Ok(())
}
