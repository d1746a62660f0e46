//! The lines that pass between the agent and an outside program. `docs/vehicles.md` describes them.

use std::collections::BTreeMap;

use leadline_program::Exchange;
use serde::{Deserialize, Serialize};

/// The program finds it in `LEADLINE_INTERFACE`.
pub const INTERFACE_VERSION: &str = "1";
pub const MOST_LINE_BYTES: usize = 8192;

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
enum Request {
    Read,
    Set { values: BTreeMap<String, f64> },
    Log { text: String },
    Mark { text: String },
}

#[derive(Serialize)]
pub struct Answer {
    pub state: BTreeMap<String, f64>,
    /// Why the request was refused.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

/// What a line asks of the program besides its state. The error completes "Line 3 of its output".
pub fn parse(line: &[u8]) -> Result<Option<Exchange>, String> {
    if line.len() > MOST_LINE_BYTES {
        return Err(format!("is over the limit of {MOST_LINE_BYTES} bytes"));
    }
    let not_a_request = |error| format!("is not a request ({error}). Print anything else to standard error");
    Ok(match serde_json::from_slice(line).map_err(not_a_request)? {
        Request::Read => None,
        Request::Set { values } => Some(Exchange::Set(values)),
        Request::Log { text } => Some(Exchange::Log(text)),
        Request::Mark { text } => Some(Exchange::Mark(text)),
    })
}
