//! The `[failsafes]` and `[executables]` of a vehicle's configuration.

use std::collections::BTreeMap;
use std::env;
use std::path::{self, Path, PathBuf};

use leadline_formats::FormatError;
use leadline_protocol::safety::Failsafes;
use serde::Deserialize;
use toml::Spanned;

use super::{Source, Table};
use crate::runtime::Executable;

const MOST_EXECUTABLES: usize = 64;
const MOST_NAME_BYTES: usize = 64;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ExecutableKeys {
    /// The program, then its first arguments.
    command: Spanned<Vec<String>>,
}

impl Source<'_> {
    /// On the wire an unknown key is passed over. Here it is a misspelt failsafe.
    pub(super) fn failsafes(&self, root: &Table, failsafes: Failsafes) -> Result<Failsafes, FormatError> {
        let known = serde_json::to_value(failsafes).unwrap_or_default();
        let refusal = failsafes.check().err().unwrap_or_default();
        let section = root.get_ref().get("failsafes").and_then(|section| section.get_ref().as_table());
        for (key, _) in section.into_iter().flatten() {
            let name = key.get_ref();
            if known.get(name.as_ref()).is_none() {
                let names: Vec<_> = known.as_object().into_iter().flatten().map(|(name, _)| name.as_str()).collect();
                return Err(self.error(key.span(), format!("unknown key `{name}`; use one of {}", names.join(", "))));
            }
            if refusal.contains(&format!(" {name} ")) {
                return Err(self.error(key.span(), refusal));
            }
        }
        failsafes.check().map(|()| failsafes).map_err(|cause| self.error_at(root, "failsafes", cause))
    }

    pub(super) fn executables(
        &self,
        root: &Table,
        listed: BTreeMap<String, ExecutableKeys>,
    ) -> Result<BTreeMap<String, Executable>, FormatError> {
        if listed.len() > MOST_EXECUTABLES {
            return Err(self.error_at(root, "executables", format!("list at most {MOST_EXECUTABLES} executables")));
        }
        let executable = |(name, ExecutableKeys { command }): (String, ExecutableKeys)| {
            let fail = |cause: String| self.error(command.span(), cause);
            let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "-_".contains(letter);
            if !(1..=MOST_NAME_BYTES).contains(&name.len()) || !name.chars().all(is_plain) {
                return Err(fail(format!(
                    "name it with 1 to {MOST_NAME_BYTES} letters, digits, hyphens and underscores"
                )));
            }
            let (program, arguments) = command.get_ref().split_first().ok_or_else(|| {
                fail(r#"command is empty; give the program and its arguments, such as ["python3", "a.py"]"#.to_owned())
            })?;
            let folder = path::absolute(self.folder.join(".")).map_err(|error| fail(error.to_string()))?;
            let program = find(program, &folder).ok_or_else(|| {
                fail(format!("there is no program {program:?}; no shell is used, so list each argument by itself"))
            })?;
            Ok((name, Executable { program, arguments: arguments.to_vec(), folder }))
        };
        listed.into_iter().map(executable).collect()
    }
}

/// A bare name is looked for on the `PATH`, and a path from `folder`.
fn find(program: &str, folder: &Path) -> Option<PathBuf> {
    let folders = match program.contains(path::is_separator) {
        true => vec![folder.to_owned()],
        false => env::split_paths(&env::var_os("PATH")?).collect(),
    };
    let names = [program.to_owned(), format!("{program}{}", env::consts::EXE_SUFFIX)];
    let mut candidates = folders.iter().flat_map(|folder| names.iter().map(|name| folder.join(name)));
    path::absolute(candidates.find(|candidate| candidate.is_file())?).ok()
}
