//! The events of a step, rationed so that a loop cannot flood the log.

use std::collections::BTreeMap;

use leadline_protocol::{Event, Severity};

use super::block::Owner;

const BURST: f64 = 20.0;
const PER_SECOND: f64 = 1.0;
const MESSAGE_CHARS: usize = 500;

#[derive(Default)]
pub struct Journal {
    pub events: Vec<Event>,
    pub time_s: f64,
    /// One for each block and code, so that chatter never hides a mark or an alarm.
    rations: BTreeMap<(Owner, &'static str), Ration>,
}

struct Ration {
    left: f64,
    at_s: f64,
    refused: u64,
}

impl Journal {
    /// For what can happen only once for each waypoint.
    pub fn raise(&mut self, severity: Severity, code: &str, message: &str) {
        self.events.push(Event::new(severity, code, clipped(message)));
    }

    pub fn ration(&mut self, owner: Owner, severity: Severity, code: &'static str, message: &str) {
        let ration = self.rations.entry((owner, code)).or_insert(Ration { left: BURST, at_s: self.time_s, refused: 0 });
        ration.left = (ration.left + (self.time_s - ration.at_s) * PER_SECOND).min(BURST);
        ration.at_s = self.time_s;
        if ration.left < 1.0 {
            ration.refused += 1;
            return;
        }
        ration.left -= 1.0;
        let message = match std::mem::take(&mut ration.refused) {
            0 => clipped(message),
            refused => format!("{} ({refused} more like this were left out.)", clipped(message)),
        };
        self.events.push(Event::new(severity, code, message));
    }
}

fn clipped(message: &str) -> String {
    match message.char_indices().nth(MESSAGE_CHARS) {
        Some((end, _)) => format!("{}…", &message[..end]),
        None => message.to_owned(),
    }
}
