//! Frames on a stream of bytes: the body and its CRC-32, stuffed so that they hold no zero (COBS), between two zeros.
//! Whatever noise does, the next zero begins afresh.

/// A frame is never so long that COBS needs its special case for 254 bytes without a zero.
pub const MOST_FRAME_BYTES: usize = 200;

pub fn enframe(body: &[u8]) -> Vec<u8> {
    let checked = [body, &crc32fast::hash(body).to_be_bytes()].concat();
    let mut frame = vec![0];
    for run in checked.split(|&byte| byte == 0) {
        frame.push(run.len() as u8 + 1);
        frame.extend_from_slice(run);
    }
    frame.push(0);
    frame
}

#[derive(Default)]
pub struct Deframer {
    stuffed: Vec<u8>,
}

impl Deframer {
    /// The bodies of the sound frames that these bytes complete.
    pub fn feed(&mut self, bytes: &[u8]) -> Vec<Vec<u8>> {
        let mut bodies = Vec::new();
        for &byte in bytes {
            if byte == 0 {
                bodies.extend(body(&self.stuffed));
                self.stuffed.clear();
            } else if self.stuffed.len() < MOST_FRAME_BYTES {
                self.stuffed.push(byte);
            }
        }
        bodies
    }
}

fn body(mut stuffed: &[u8]) -> Option<Vec<u8>> {
    let mut checked = Vec::new();
    while let Some((&length, rest)) = stuffed.split_first() {
        let (run, rest) = rest.split_at_checked(usize::from(length) - 1)?;
        checked.extend_from_slice(run);
        checked.extend((!rest.is_empty()).then_some(0));
        stuffed = rest;
    }
    let (body, checksum) = checked.split_last_chunk()?;
    (!body.is_empty() && crc32fast::hash(body) == u32::from_be_bytes(*checksum)).then(|| body.to_vec())
}
