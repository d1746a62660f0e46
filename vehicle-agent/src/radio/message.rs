//! The text of the messages. Up goes a stream's id and a message of the websocket's; down go commands, one a line.

use leadline_protocol::{Action, CommandId, StreamId, wire::LinkClockMs};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::squeeze::{MOST_TEXT_BYTES, Squeezer};
use crate::link::Order;

/// About 6 s of the channel at 9,600 baud, within a command's usual life of 10 s.
const MOST_COMMAND_BYTES: usize = 2048;
/// For a command's id and deadline.
const ENVELOPE_BYTES: usize = 256;

/// Has either a command with its deadline, or the refusal with which the station withdraws one.
#[derive(Serialize, Deserialize)]
struct Line<Command> {
    id: CommandId,
    #[serde(skip_serializing_if = "Option::is_none")]
    deadline_ms: Option<LinkClockMs>,
    #[serde(skip_serializing_if = "Option::is_none")]
    command: Option<Command>,
    #[serde(skip_serializing_if = "Option::is_none")]
    refusal: Option<String>,
}

/// Whether the radio carries a command, given the JSON of its action. The error is a sentence for the operator.
pub fn check_size(action: &str) -> Result<(), String> {
    let fits = action.len() + ENVELOPE_BYTES <= MOST_TEXT_BYTES
        && Squeezer::default().squeeze(action, MOST_COMMAND_BYTES).is_some();
    fits.then_some(()).ok_or_else(|| {
        format!(
            "The vehicle is on the radio, which takes commands of up to {} KiB compressed: a plan of about 100 \
             waypoints. Send this when the websocket is back.",
            MOST_COMMAND_BYTES >> 10
        )
    })
}

pub fn write_orders(orders: &[Order]) -> String {
    let lines = orders.iter().filter_map(|Order { id, deadline_ms, action }| {
        let (command, refusal) = (action.as_ref().ok(), action.as_ref().err().cloned());
        let line = Line { id: id.clone(), deadline_ms: command.map(|_| *deadline_ms), command, refusal };
        serde_json::to_string(&line).ok()
    });
    lines.collect::<Vec<_>>().join("\n")
}

pub fn read_orders(text: &str) -> impl Iterator<Item = Order> {
    text.lines().filter_map(|line| {
        let Line { id, deadline_ms, command, refusal } = serde_json::from_str::<Line<Value>>(line).ok()?;
        Some(match (refusal, Action::deserialize(command.unwrap_or_default())) {
            (Some(refusal), _) => Order::refused(id, refusal),
            (None, Ok(action)) => Order { id, deadline_ms: deadline_ms.unwrap_or(0), action: Ok(action) },
            (None, Err(error)) => Order::not_understood(id, &error.to_string()),
        })
    })
}

pub fn write_uplink(stream: &StreamId, json: &str) -> String {
    format!("{stream}\n{json}")
}

pub fn read_uplink(text: &str) -> Option<(StreamId, &str)> {
    let (stream, json) = text.split_once('\n')?;
    Some((stream.parse().ok()?, json))
}
