//! Reads the little-endian numbers of a stored model.

pub struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    /// Call it as `reader.take(u32::from_le_bytes)`. `None` at the end.
    pub fn take<const BYTES: usize, Number>(&mut self, from_le_bytes: fn([u8; BYTES]) -> Number) -> Option<Number> {
        self.bytes(BYTES)?.try_into().ok().map(from_le_bytes)
    }

    pub fn count(&mut self) -> Option<usize> {
        self.take(u32::from_le_bytes).map(|count| count as usize)
    }

    pub fn bytes(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }
}
