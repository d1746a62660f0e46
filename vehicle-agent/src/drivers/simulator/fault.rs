//! Things that go wrong in a simulation.

use std::str::FromStr;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FaultKind {
    /// The station is not heard.
    Link,
    /// The station is, but nobody is at it.
    Operator,
    /// The sensors give no position or velocity.
    Position,
    /// The battery drains twice as fast.
    Battery,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Fault {
    pub kind: FaultKind,
    pub from_s: f64,
    /// Without it, to the end.
    pub duration_s: Option<f64>,
}

impl Fault {
    /// How long a kind of fault has lasted at some time, if one holds then.
    pub fn age_s(faults: &[Self], kind: FaultKind, time_s: f64) -> Option<f64> {
        let age_s = |fault: &Self| {
            Some(time_s - fault.from_s).filter(|age_s| (0.0..fault.duration_s.unwrap_or(f64::INFINITY)).contains(age_s))
        };
        faults.iter().filter(|fault| fault.kind == kind).filter_map(age_s).reduce(f64::max)
    }
}

impl FromStr for Fault {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parse = || {
            let (kind, times) = text.split_once('@')?;
            let kind = match kind.trim() {
                "link" => FaultKind::Link,
                "operator" => FaultKind::Operator,
                "position" => FaultKind::Position,
                "battery" => FaultKind::Battery,
                _ => return None,
            };
            let seconds = |text: &str| text.trim().parse().ok().filter(|seconds| (0.0..1e9).contains(seconds));
            let (from_s, duration_s) = match times.split_once('+') {
                Some((from, duration)) => (seconds(from)?, Some(seconds(duration)?)),
                None => (seconds(times)?, None),
            };
            Some(Self { kind, from_s, duration_s })
        };
        parse().ok_or_else(|| "a fault is link, operator, position or battery, with its start and perhaps its length in seconds, as in link@30 or position@30+10".to_owned())
    }
}
