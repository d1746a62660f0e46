//! The hardware driver: a whole boat on wires in memory, and real logs on pseudo-terminals.

mod boat;
mod steering;
#[cfg(unix)]
mod terminals;

fn sentence(body: &str) -> Vec<u8> {
    format!("${body}*{:02X}\r\n", body.bytes().fold(0, |sum, byte| sum ^ byte)).into_bytes()
}
