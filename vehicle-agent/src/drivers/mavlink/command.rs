//! A change of mode or of arming, which is asked for until the autopilot's heartbeat shows it.

use leadline_formats::mavlink::messages::{CommandAck, CommandLong, Heartbeat};

const SET_MODE: u16 = 176;
const ARM_DISARM: u16 = 400;
/// Skips the autopilot's checks. It is never used for arming.
const FORCE: f32 = 21_196.0;
const ACCEPTED: u8 = 0;
const IN_PROGRESS: u8 = 5;
const RESEND_S: f64 = 0.25;
const ACKNOWLEDGED_S: f64 = 0.5;
const PATIENCE_S: f64 = 5.0;
const STOP_PATIENCE_S: f64 = 30.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Wish {
    Mode(u32),
    /// The mode that stills the motors.
    Park(u32),
    Arm,
    Disarm,
    ForceDisarm,
}

impl Wish {
    pub fn message(self, target: [u8; 2]) -> CommandLong {
        let (command, first, second) = match self {
            Self::Mode(mode) | Self::Park(mode) => (SET_MODE, 1.0, mode as f32),
            Self::Arm => (ARM_DISARM, 1.0, 0.0),
            Self::Disarm => (ARM_DISARM, 0.0, 0.0),
            Self::ForceDisarm => (ARM_DISARM, 0.0, FORCE),
        };
        CommandLong { params: [first, second, 0.0, 0.0, 0.0, 0.0, 0.0], command, target, confirmation: 0 }
    }

    pub fn is_shown_by(self, heartbeat: &Heartbeat) -> bool {
        match self {
            Self::Mode(mode) | Self::Park(mode) => heartbeat.custom_mode == mode,
            Self::Arm => heartbeat.is_armed(),
            Self::Disarm | Self::ForceDisarm => !heartbeat.is_armed(),
        }
    }

    /// An answer does not say which request it is for, so a stop believes none.
    pub fn is_stop(self) -> bool {
        matches!(self, Self::Park(_) | Self::ForceDisarm)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Failure {
    Refused,
    Unanswered,
}

pub struct Request {
    pub wish: Wish,
    began_s: f64,
    due_s: f64,
    sent: u8,
    is_refused: bool,
}

impl Request {
    pub fn new(wish: Wish, now_s: f64) -> Self {
        Self { wish, began_s: now_s, due_s: now_s, sent: 0, is_refused: false }
    }

    pub fn age_s(&self, now_s: f64) -> f64 {
        now_s - self.began_s
    }

    pub fn hear(&mut self, ack: &CommandAck) {
        if self.sent > 0 && !self.wish.is_stop() && ack.command == self.wish.message([0, 0]).command {
            // The heartbeat should now show it, unless this was a late answer to something else.
            self.due_s += ACKNOWLEDGED_S;
            self.is_refused |= ![ACCEPTED, IN_PROGRESS].contains(&ack.result);
        }
    }

    /// What to send now, if anything. `heard` is the latest heartbeat, if it is recent.
    pub fn poll(
        &mut self,
        now_s: f64,
        heard: Option<&Heartbeat>,
        target: [u8; 2],
    ) -> Result<Option<CommandLong>, Failure> {
        if self.is_refused {
            return Err(Failure::Refused);
        }
        if self.age_s(now_s) > if self.wish.is_stop() { STOP_PATIENCE_S } else { PATIENCE_S } {
            return Err(Failure::Unanswered);
        }
        if now_s < self.due_s || (self.sent > 0 && heard.is_some_and(|heartbeat| self.wish.is_shown_by(heartbeat))) {
            return Ok(None);
        }
        let confirmation = self.sent;
        (self.due_s, self.sent) = (now_s + RESEND_S, self.sent.saturating_add(1));
        Ok(Some(CommandLong { confirmation, ..self.wish.message(target) }))
    }
}
