//! Gathers the licence notices of the libraries that are built into the UI.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::Value;

use crate::shell::{cargo, output, root};

struct Library {
    /// Name, version and licence.
    title: String,
    folder: PathBuf,
}

/// Each distinct text once, under the libraries that carry it.
pub fn notices() -> Result<String> {
    let mut titles_by_text: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for library in crates()?.into_iter().chain(npm_packages()?) {
        titles_by_text.entry(licence_text(&library.folder)?).or_default().insert(library.title);
    }
    let mut notices = String::from("Leadline is under MIT OR Apache-2.0. Its UI includes these libraries.\n");
    for (text, titles) in titles_by_text {
        notices += &format!("\n{}\n{}\n\n{text}\n", "=".repeat(80), Vec::from_iter(titles).join("\n"));
    }
    Ok(notices)
}

fn crates() -> Result<Vec<Library>> {
    let wasm = "wasm32-unknown-unknown";
    let tree = output(cargo().args(["tree", "--package", "leadline-frontend", "--target", wasm]).args([
        "--edges",
        "normal,no-proc-macro",
        "--prefix",
        "none",
    ]))?;
    let linked: BTreeSet<&str> = tree.lines().collect();
    let metadata = output(cargo().args(["metadata", "--format-version", "1", "--filter-platform", wasm]))?;
    let metadata: Value = serde_json::from_str(&metadata)?;
    let library = |package: &Value| {
        let release = format!("{} v{}", package["name"].as_str()?, package["version"].as_str()?);
        let folder = Path::new(package["manifest_path"].as_str()?).parent()?.to_owned();
        let title = format!("{release} ({})", package["license"].as_str().unwrap_or("see below"));
        linked.contains(release.as_str()).then_some(Library { title, folder })
    };
    Ok(metadata["packages"].as_array().into_iter().flatten().filter_map(library).collect())
}

fn npm_packages() -> Result<Vec<Library>> {
    let bridge = root().join("frontend/bridge");
    let lock: Value = serde_json::from_slice(&fs::read(bridge.join("package-lock.json"))?)?;
    let library = |(path, package): (&String, &Value)| {
        let (_, name) = path.rsplit_once("node_modules/")?;
        let title = format!(
            "{name} v{} ({})",
            package["version"].as_str()?,
            package["license"].as_str().unwrap_or("see below")
        );
        (package["dev"] != true && bridge.join(path).is_dir()).then(|| Library { title, folder: bridge.join(path) })
    };
    Ok(lock["packages"].as_object().into_iter().flatten().filter_map(library).collect())
}

fn licence_text(folder: &Path) -> Result<String> {
    let mut texts = BTreeMap::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_uppercase();
        if ["LICEN", "COPYING", "NOTICE"].iter().any(|start| name.starts_with(start)) && entry.path().is_file() {
            texts.insert(name, String::from_utf8_lossy(&fs::read(entry.path())?).trim().replace('\r', ""));
        }
    }
    // Where there is a choice we take MIT, whose text is short.
    if texts.keys().any(|name| name.contains("MIT")) {
        texts.retain(|name, _| !name.contains("APACHE"));
    }
    Ok(Vec::from_iter(texts.into_values()).join("\n\n"))
}
