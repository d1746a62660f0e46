//! The `[radio]` of a vehicle's configuration.

use std::path::PathBuf;

use leadline_formats::FormatError;
use serde::Deserialize;

use super::{Source, Table};
use crate::port::PortAddress;
use crate::radio::{DEFAULT_BAUD, RadioSettings, check_baud};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RadioKeys {
    port: String,
    baud: Option<u32>,
    key: Option<String>,
    key_file: Option<PathBuf>,
}

impl Source<'_> {
    pub(super) fn radio(&self, root: &Table, keys: RadioKeys) -> Result<RadioSettings, FormatError> {
        let section = self.section(root, "radio")?;
        let fail = |key: &str, cause: String| self.error_at(&section, key, cause);
        let baud = check_baud(keys.baud.unwrap_or(DEFAULT_BAUD)).map_err(|cause| fail("baud", cause))?;
        let port = PortAddress::parse(&keys.port, baud).map_err(|cause| fail("port", cause))?;
        let lacking = "[radio] needs either key or key_file, the same as the station's";
        Ok(RadioSettings { port, baud, key: self.shared_key(&section, keys.key, keys.key_file, lacking)? })
    }
}
