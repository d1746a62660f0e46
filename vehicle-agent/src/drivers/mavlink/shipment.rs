//! An upload or a download of a whole plan: first its fence, then its mission.

use leadline_formats::mavlink::Message;
use leadline_protocol::{Event, Hull, Plan, Severity, autopilot::Transfer};

use super::{
    items::{self, Cargo},
    transfer::{Exchange, List},
};

pub struct Shipment {
    exchanges: Vec<Exchange>,
    /// What to report once it has been read back. Absent for a download.
    receipt: Option<Event>,
}

pub enum Ending {
    Uploaded(Event),
    Downloaded(Box<Plan>),
    Failed(Event),
}

impl Shipment {
    pub fn download(target: [u8; 2]) -> Self {
        Self {
            exchanges: [List::Fence, List::Mission].map(|list| Exchange::download(list, target)).into(),
            receipt: None,
        }
    }

    /// A plan with no fence leaves the autopilot its own.
    pub fn upload(target: [u8; 2], cargo: Cargo, is_fence_off: bool) -> Self {
        let Cargo { mission, fence, crosses_fence } = cargo;
        let mut message = format!("The autopilot has the plan, and has read it back: {} waypoints", mission.len() - 2);
        message += &match fence.len() {
            0 => ". The plan has no fence, so the autopilot keeps any that it had.".to_owned(),
            corners => format!(" and a fence of {corners} points."),
        };
        let warnings = [
            (is_fence_off && !fence.is_empty(), " Its FENCE_ENABLE is 0, so it will not keep to the fence."),
            (crosses_fence, " The route touches or crosses the fence: plan with more clearance."),
        ];
        message.extend(warnings.iter().filter(|(holds, _)| *holds).map(|(_, warning)| *warning));
        let severity = if warnings.iter().any(|(holds, _)| *holds) { Severity::Warning } else { Severity::Info };
        let lists = [(List::Fence, fence), (List::Mission, mission)].into_iter().filter(|(_, items)| !items.is_empty());
        Self {
            exchanges: lists.map(|(list, items)| Exchange::upload(list, target, items)).collect(),
            receipt: Some(Event::new(severity, "mission_uploaded", message)),
        }
    }

    pub fn progress(&self) -> Transfer {
        let sum = |(done, total): (u32, u32), (more, of): (u32, u32)| (done + more, total + of);
        let (done, total) = self.exchanges.iter().map(Exchange::progress).fold((0, 0), sum);
        Transfer { is_upload: self.receipt.is_some(), done, total }
    }

    pub fn step(&mut self, step_s: f64, heard: &[Message], hull: &Hull, outgoing: &mut Vec<Message>) -> Option<Ending> {
        if let Some(exchange) = self.exchanges.iter_mut().find(|exchange| exchange.outcome().is_none()) {
            outgoing.extend(exchange.step(step_s, heard));
        }
        let mut lists = Vec::new();
        for exchange in &self.exchanges {
            match exchange.outcome()? {
                Ok(items) => lists.push(items),
                Err(cause) => return Some(self.failure(exchange.list(), cause)),
            }
        }
        Some(match (&self.receipt, lists.as_slice()) {
            (None, [fence, mission]) => match items::unpack(mission, fence, hull) {
                Ok(plan) => Ending::Downloaded(Box::new(plan)),
                Err(cause) => self.failure(List::Mission, &cause),
            },
            (receipt, _) => Ending::Uploaded(receipt.clone()?),
        })
    }

    fn failure(&self, list: List, cause: &str) -> Ending {
        let (code, message) = match self.receipt {
            Some(_) => (
                "upload_failed",
                format!("The {} was not uploaded: {cause}. The autopilot may hold only part of the plan.", list.name()),
            ),
            None => ("download_failed", format!("Nothing was downloaded: {cause}. The loaded plan is as it was.")),
        };
        Ending::Failed(Event::new(Severity::Warning, code, message))
    }
}
