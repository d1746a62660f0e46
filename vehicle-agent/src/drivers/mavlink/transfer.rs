//! MAVLink's mission protocol, for one list of items. It is handed its messages and its time.
//!
//! Any message may be lost, doubled or late, and an acknowledgement does not say what it answers. So none is trusted:
//! an upload has succeeded only when the list that is read back is the one that was sent.

use leadline_formats::mavlink::{
    Message,
    messages::{MissionAck, MissionCount, MissionItemInt, MissionRequest, MissionRequestInt, MissionRequestList},
};

use super::items::is_same;

const RESEND_S: f64 = 0.19;
/// A doubled count makes the autopilot start again, so it is given longer.
const RESEND_COUNT_S: f64 = 0.7;
/// How long the last item's acknowledgement is waited for.
const LAST_ITEM_S: f64 = 1.0;
/// With no progress for this long, it starts again.
const STALL_S: f64 = 4.0;
const MOST_ATTEMPTS: u32 = 6;
/// However the autopilot answers, it ends within these.
const DEADLINE_S: f64 = 60.0;
const DEADLINE_PER_ITEM_S: f64 = 6.0;

const ACCEPTED: u8 = 0;
const UNSUPPORTED: u8 = 3;
const NO_SPACE: u8 = 4;
const INVALID_SEQUENCE: u8 = 13;
const DENIED: u8 = 14;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum List {
    Mission = 0,
    Fence = 1,
}

impl List {
    pub fn name(self) -> &'static str {
        if self == Self::Mission { "mission" } else { "fence" }
    }
}

/// The whole list as the autopilot holds it, or a clause that says why not.
pub type Outcome = Result<Vec<MissionItemInt>, String>;

enum Stage {
    Offering,
    Writing { seq: u16 },
    Asking,
    Reading { count: u16, items: Vec<MissionItemInt> },
    Ended(Outcome),
}

pub struct Exchange {
    list: List,
    target: [u8; 2],
    /// Absent for a download.
    wanted: Option<Vec<MissionItemInt>>,
    stage: Stage,
    /// All times count from its start.
    now_s: f64,
    due_s: f64,
    progressed_s: f64,
    attempts: u32,
    /// The likeliest reason, should it fail.
    trouble: &'static str,
    outgoing: Vec<Message>,
}

impl Exchange {
    pub fn download(list: List, target: [u8; 2]) -> Self {
        Self {
            list,
            target,
            wanted: None,
            stage: Stage::Asking,
            now_s: 0.0,
            due_s: 0.0,
            progressed_s: 0.0,
            attempts: 1,
            trouble: "the autopilot stopped answering",
            outgoing: Vec::new(),
        }
    }

    pub fn upload(list: List, target: [u8; 2], items: Vec<MissionItemInt>) -> Self {
        Self { wanted: Some(items), stage: Stage::Offering, ..Self::download(list, target) }
    }

    pub fn list(&self) -> List {
        self.list
    }

    pub fn outcome(&self) -> Option<&Outcome> {
        match &self.stage {
            Stage::Ended(outcome) => Some(outcome),
            _ => None,
        }
    }

    /// Items done, and in all.
    pub fn progress(&self) -> (u32, u32) {
        let written = u32::from(self.count());
        let (done, to_read) = match &self.stage {
            Stage::Offering | Stage::Ended(Err(_)) => (0, written),
            Stage::Writing { seq } => (u32::from(*seq), written),
            Stage::Asking => (written, written),
            Stage::Reading { count, items } => (written + items.len() as u32, u32::from(*count)),
            Stage::Ended(Ok(items)) => (written + items.len() as u32, items.len() as u32),
        };
        (done, written + to_read)
    }

    /// Takes the messages that came for us in the last `step_s`, and returns those to send.
    pub fn step(&mut self, step_s: f64, messages: &[Message]) -> Vec<Message> {
        self.now_s += step_s;
        for message in messages {
            if self.outcome().is_none() {
                self.hear(*message);
            }
        }
        if self.outcome().is_none() {
            self.keep_time();
        }
        std::mem::take(&mut self.outgoing)
    }

    fn count(&self) -> u16 {
        self.wanted.as_ref().map_or(0, |items| items.len() as u16)
    }

    fn hear(&mut self, message: Message) {
        let ours = self.list as u8;
        match (message, &mut self.stage) {
            (
                Message::MissionRequest(MissionRequest { seq, list, .. })
                | Message::MissionRequestInt(MissionRequestInt { seq, list, .. }),
                _,
            ) if list == ours && seq < self.wanted.as_ref().map_or(0, |items| items.len() as u16) => self.answer(seq),
            (Message::MissionAck(ack), _) if ack.list == ours => self.hear_ack(ack.result),
            (Message::MissionCount(MissionCount { count, list, .. }), Stage::Asking) if list == ours => {
                self.advance(Stage::Reading { count, items: Vec::new() });
            }
            (Message::MissionItemInt(item), Stage::Reading { count, items })
                if item.list == ours && usize::from(item.seq) == items.len() && item.seq < *count =>
            {
                items.push(item);
                (self.due_s, self.progressed_s) = (self.now_s, self.now_s);
            }
            _ => {}
        }
    }

    /// A request is answered at any stage: a late copy of the count may have made the autopilot start again.
    fn answer(&mut self, seq: u16) {
        match self.stage {
            Stage::Offering => self.advance(Stage::Writing { seq }),
            Stage::Writing { seq: last } if last != seq => self.advance(Stage::Writing { seq }),
            Stage::Asking | Stage::Reading { .. } => self.progressed_s = self.now_s,
            _ => {}
        }
        self.send_item(seq);
        if matches!(self.stage, Stage::Writing { .. }) {
            self.due_s = self.now_s + RESEND_S;
        }
    }

    fn hear_ack(&mut self, result: u8) {
        let has_sent_all = match self.stage {
            Stage::Offering => self.count() == 0,
            Stage::Writing { seq } => seq + 1 == self.count(),
            _ => false,
        };
        let refusal = match result {
            ACCEPTED if has_sent_all => return self.advance(Stage::Asking),
            ACCEPTED | INVALID_SEQUENCE => return,
            UNSUPPORTED if self.wanted.is_none() && self.list == List::Fence => {
                return self.stage = Stage::Ended(Ok(Vec::new()));
            }
            UNSUPPORTED => "the autopilot does not support it. A fence needs MAVLink 2 on its port".to_owned(),
            NO_SPACE => format!("the autopilot has no room for {} items", self.count()),
            2 | 5..=12 => format!("the autopilot finds an item invalid (result {result})"),
            // These are also the answers to a late copy of a message.
            DENIED => return self.trouble = "the autopilot is busy, perhaps with another station",
            _ => return,
        };
        self.stage = Stage::Ended(Err(refusal));
    }

    fn keep_time(&mut self) {
        let (target, list, idle_s) = (self.target, self.list as u8, self.now_s - self.progressed_s);
        let written = self.count();
        match &mut self.stage {
            Stage::Reading { count, items } if items.len() == usize::from(*count) => {
                let items = std::mem::take(items);
                self.outgoing.push(MissionAck { target, result: ACCEPTED, list }.into());
                return self.verify(items);
            }
            Stage::Writing { seq } if idle_s > LAST_ITEM_S && *seq + 1 == written => self.advance(Stage::Asking),
            _ => {}
        }
        if self.now_s > DEADLINE_S + DEADLINE_PER_ITEM_S * f64::from(self.progress().1) {
            return self.stage = Stage::Ended(Err("the autopilot kept asking for the same items".to_owned()));
        }
        if self.now_s - self.progressed_s > STALL_S {
            // A list that was written whole need only be read again.
            self.start_again(matches!(self.stage, Stage::Offering | Stage::Writing { .. }));
        }
        if self.now_s >= self.due_s {
            self.due_s = self.now_s + if matches!(self.stage, Stage::Offering) { RESEND_COUNT_S } else { RESEND_S };
            match &self.stage {
                Stage::Offering => self.outgoing.push(MissionCount { count: self.count(), target, list }.into()),
                Stage::Writing { seq } => self.send_item(*seq),
                Stage::Asking => self.outgoing.push(MissionRequestList { target, list }.into()),
                Stage::Reading { items, .. } => {
                    self.outgoing.push(MissionRequestInt { seq: items.len() as u16, target, list }.into());
                }
                Stage::Ended(_) => {}
            }
        }
    }

    fn verify(&mut self, read: Vec<MissionItemInt>) {
        // ArduPilot puts its own home in a mission's first item.
        let home = usize::from(self.list == List::Mission);
        let is_right = |wanted: &Vec<MissionItemInt>| {
            wanted.len() == read.len() && wanted.iter().zip(&read).skip(home).all(|(sent, read)| is_same(sent, read))
        };
        if self.wanted.as_ref().is_none_or(is_right) {
            self.stage = Stage::Ended(Ok(read));
        } else {
            self.trouble = "what was read back differs from what was sent";
            self.start_again(true);
        }
    }

    fn start_again(&mut self, writes: bool) {
        self.attempts += 1;
        self.advance(match self.attempts > MOST_ATTEMPTS {
            true => Stage::Ended(Err(self.trouble.to_owned())),
            false if writes => Stage::Offering,
            false => Stage::Asking,
        });
    }

    fn advance(&mut self, stage: Stage) {
        (self.stage, self.due_s, self.progressed_s) = (stage, self.now_s, self.now_s);
    }

    fn send_item(&mut self, seq: u16) {
        let (target, list) = (self.target, self.list as u8);
        let item = self.wanted.as_ref().and_then(|items| items.get(usize::from(seq)));
        self.outgoing.extend(item.map(|item| Message::from(MissionItemInt { seq, target, list, ..*item })));
    }
}
