//! Lists the built UI for embedding. With no UI built, the list is empty and the station says so.

use std::{env, error::Error, fmt::Write, fs, path::Path};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=../migrations");
    println!("cargo::rerun-if-changed=../static/dist");
    let dist = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("../static/dist");
    let mut paths: Vec<_> = fs::read_dir(dist).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    let mut list = String::new();
    for path in paths {
        if let Some(name) = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".gz")) {
            writeln!(list, "({name:?}, include_bytes!({path:?})),")?;
        }
    }
    fs::write(Path::new(&env::var("OUT_DIR")?).join("ui_files.rs"), format!("&[\n{list}]"))?;
    Ok(())
}
