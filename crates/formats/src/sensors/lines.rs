//! Lines out of a stream that arrives in pieces.

/// A longer line is noise, or the wrong baud rate.
const MOST_LINE_BYTES: usize = 8192;

#[derive(Default)]
pub struct Lines {
    unfinished: Vec<u8>,
}

impl Lines {
    /// The lines that these bytes complete, without their ends. Empty ones are left out.
    pub fn push(&mut self, bytes: &[u8]) -> Vec<String> {
        let mut lines = Vec::new();
        for &byte in bytes {
            let is_end = matches!(byte, b'\r' | b'\n');
            if !is_end {
                self.unfinished.push(byte);
            }
            if (is_end && !self.unfinished.is_empty()) || self.unfinished.len() >= MOST_LINE_BYTES {
                lines.push(String::from_utf8_lossy(&self.unfinished).into_owned());
                self.unfinished.clear();
            }
        }
        // A datagram often has no line end, and what ends in a checksum is whole.
        if let [.., b'*', high, low] = self.unfinished[..]
            && high.is_ascii_hexdigit()
            && low.is_ascii_hexdigit()
        {
            lines.push(String::from_utf8_lossy(&std::mem::take(&mut self.unfinished)).into_owned());
        }
        lines
    }
}
