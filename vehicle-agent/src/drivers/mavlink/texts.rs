//! The autopilot's status texts, as events.

use leadline_formats::mavlink::messages::{StatusText, text_of};
use leadline_protocol::{Event, Severity};

/// A text is not repeated within this time, and no more than `MOST_RECENT` are passed on.
const MEMORY_S: f64 = 60.0;
const MOST_RECENT: usize = 60;
const MOST_CHUNKS: u8 = 8;
/// The rest of a long text is waited for this long.
const CHUNK_WAIT_S: f64 = 0.5;
/// A warning may explain a refusal that comes within this time.
const COMPLAINT_S: f64 = 2.0;
const CRITICAL: u8 = 2;
const WARNING: u8 = 4;
const DEBUG: u8 = 7;

struct Unfinished {
    last: StatusText,
    bytes: Vec<u8>,
    heard_s: f64,
}

#[derive(Default)]
pub struct Texts {
    unfinished: Option<Unfinished>,
    recent: Vec<(String, f64)>,
    complaint: Option<(String, f64)>,
    pub events: Vec<Event>,
}

impl Texts {
    pub fn hear(&mut self, part: StatusText, now_s: f64) {
        let mut bytes = match self.unfinished.take_if(|text| text.last.id == part.id) {
            Some(text) if part.chunk <= text.last.chunk => return self.unfinished = Some(text),
            Some(text) => text.bytes,
            None => Vec::new(),
        };
        self.finish(now_s);
        bytes.extend(part.text);
        self.unfinished = Some(Unfinished { last: part, bytes, heard_s: now_s });
        if part.id == 0 || part.text.contains(&0) || part.chunk >= MOST_CHUNKS {
            self.finish(now_s);
        }
    }

    pub fn poll(&mut self, now_s: f64) {
        self.recent.retain(|(_, heard_s)| now_s - heard_s < MEMORY_S);
        self.complaint.take_if(|(_, heard_s)| now_s - *heard_s > COMPLAINT_S);
        if self.unfinished.as_ref().is_some_and(|text| now_s - text.heard_s > CHUNK_WAIT_S) {
            self.finish(now_s);
        }
    }

    pub fn complaint(&self) -> Option<&str> {
        self.complaint.as_ref().map(|(text, _)| text.as_str())
    }

    fn finish(&mut self, now_s: f64) {
        let Some(Unfinished { last, bytes, .. }) = self.unfinished.take() else { return };
        let text = text_of(&bytes).replace(char::is_control, " ").trim().to_owned();
        let severity = match last.severity {
            _ if text.is_empty() => return,
            DEBUG.. => return,
            // ArduPilot calls its arming checks critical, though the vehicle is safe on deck.
            ..=CRITICAL if !text.starts_with("PreArm") && !text.starts_with("Arm") => Severity::Alarm,
            ..=WARNING => Severity::Warning,
            _ => Severity::Info,
        };
        if severity > Severity::Info {
            self.complaint = Some((text.clone(), now_s));
        }
        // Chatter cannot crowd out an alarm.
        let most = if severity == Severity::Alarm { 2 * MOST_RECENT } else { MOST_RECENT };
        if self.recent.len() < most && self.recent.iter().all(|(recent, _)| *recent != text) {
            self.events.push(Event::new(severity, "autopilot_text", format!("Autopilot: {text}")));
            self.recent.push((text, now_s));
        }
    }
}
