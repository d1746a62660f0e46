//! A habitat map as bytes, little-endian: a mark with the version, the cell size and revision, the cells, the model.

use super::{Ground, HabitatMap, MIX, Mapped};
use crate::bytes::Reader;
use crate::topics::Rost;

const MARK: &[u8] = b"leadline habitat 1\n";

impl HabitatMap {
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = MARK.to_vec();
        out.extend([self.cell_m.to_bits(), self.revision].into_iter().flat_map(u64::to_le_bytes));
        out.extend((self.cells.len() as u32).to_le_bytes());
        for (cell, Mapped { ground, mix }) in &self.cells {
            let Ground { topic, purity, novelty, first_frame, frame, in_picture: [x, y] } = *ground;
            out.extend(cell.iter().flat_map(|index| index.to_le_bytes()));
            out.push(topic);
            out.extend([purity, novelty, x, y].into_iter().flat_map(f32::to_le_bytes));
            out.extend([first_frame, frame].into_iter().flat_map(i64::to_le_bytes));
            out.extend(mix.as_flattened());
        }
        self.model.write(&mut out);
        out
    }

    /// The map keeps its topics' numbers, and can take more frames. `None` for damaged bytes, or a later version's.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let from = &mut Reader(bytes.strip_prefix(MARK)?);
        let cell_m = from.take(f64::from_le_bytes).filter(|cell_m| (0.0..1e6).contains(cell_m))?;
        let (revision, count) = (from.take(u64::from_le_bytes).filter(|&revision| revision < 1 << 60)?, from.count()?);
        let cell = |_| {
            let (cell, topic) =
                ([from.take(i32::from_le_bytes)?, from.take(i32::from_le_bytes)?], from.take(u8::from_le_bytes)?);
            let mut share = || from.take(f32::from_le_bytes).filter(|share| (0.0..=1.0).contains(share));
            let (purity, novelty, in_picture) = (share()?, share()?, [share()?, share()?]);
            let (first_frame, frame) = (from.take(i64::from_le_bytes)?, from.take(i64::from_le_bytes)?);
            let mix = from.bytes(2 * MIX)?.as_chunks().0.try_into().ok()?;
            Some((cell, Mapped { ground: Ground { topic, purity, novelty, first_frame, frame, in_picture }, mix }))
        };
        let cells = (0..count).map(cell).collect::<Option<_>>()?;
        let model = Rost::read(from)?;
        from.0.is_empty().then_some(Self { model, cell_m, cells, revision, turn: 0 })
    }
}
