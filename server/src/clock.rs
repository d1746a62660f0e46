//! The station's time of day.

use std::time::{SystemTime, UNIX_EPOCH};

use leadline_protocol::UnixMs;

pub fn now_ms() -> UnixMs {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_millis() as UnixMs)
}
