//! Walks a JPEG's markers and Huffman codes (ITU-T T.81, annexes B, C and F) to see that the data adds up.
//!
//! The decoder, even in strict mode, paints over a scan that ends early and ignores one that runs long. Those are
//! exactly the marks that lost or garbled bytes leave.

use super::{PictureError, corrupt, within_limits};

const START_OF_SCAN: u8 = 0xDA;
const END_OF_IMAGE: u8 = 0xD9;
const HUFFMAN_TABLES: u8 = 0xC4;
const RESTART_INTERVAL: u8 = 0xDD;
/// Some cameras leave a few stray bytes after the last block.
const MAX_STRAY_BYTES: usize = 8;
/// Each scan costs a pass over the picture. Encoders write about ten.
const MAX_SCANS: usize = 100;
const LOOKUP_BITS: u32 = 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Walked {
    EveryBlock,
    /// Progressive, or motion JPEG with implied tables: it is only known to reach its end marker.
    MarkersOnly,
}

#[derive(Default)]
struct Headers {
    sequential: bool,
    width_px: usize,
    height_px: usize,
    /// The id of each component, and its blocks across and down a coding unit.
    components: Vec<(u8, usize, usize)>,
    /// Four DC tables, then four AC tables.
    tables: [Option<Huffman>; 8],
    restart_interval: usize,
}

fn cut_short() -> PictureError {
    corrupt("it is cut short")
}

pub(super) fn walk(bytes: &[u8]) -> Result<Walked, PictureError> {
    let (mut headers, mut walked, mut scans) = (Headers::default(), Walked::EveryBlock, 0);
    let mut rest = bytes.get(2..).ok_or_else(cut_short)?;
    loop {
        let at = next_marker(rest).ok_or_else(cut_short)?;
        let marker = rest[at + 1];
        if marker == END_OF_IMAGE {
            return if scans == 0 { Err(cut_short()) } else { Ok(walked) };
        }
        let [high, low, after @ ..] = &rest[at + 2..] else { return Err(cut_short()) };
        let length = usize::from(u16::from_be_bytes([*high, *low])).saturating_sub(2);
        let segment;
        (segment, rest) = after.split_at_checked(length).ok_or_else(cut_short)?;
        match marker {
            0xC0..=0xC2 => headers.read_frame(marker != 0xC2, segment)?,
            HUFFMAN_TABLES => headers.read_tables(segment).ok_or_else(|| corrupt("a Huffman table is malformed"))?,
            RESTART_INTERVAL => {
                headers.restart_interval = segment.iter().take(2).fold(0, |n, &b| n << 8 | usize::from(b))
            }
            START_OF_SCAN if scans == MAX_SCANS => return Err(corrupt(format!("it has over {MAX_SCANS} scans"))),
            START_OF_SCAN => {
                scans += 1;
                let data;
                (data, rest) = rest.split_at(next_marker(rest).ok_or_else(cut_short)?);
                match headers.coding_unit(segment) {
                    Some(unit) => walk_scan(data, &unit, headers.restart_interval)?,
                    None => walked = Walked::MarkersOnly,
                }
            }
            0x01..=0xBF | 0xD8 => return Err(corrupt("its data is garbled")),
            _ => {}
        }
    }
}

/// Passes over stuffed bytes, fill bytes and restart markers.
fn next_marker(bytes: &[u8]) -> Option<usize> {
    bytes.windows(2).position(|pair| pair[0] == 0xFF && !matches!(pair[1], 0 | 0xD0..=0xD7 | 0xFF))
}

/// The DC and AC table of each block in a scan's coding unit, and how many units the scan must hold.
struct CodingUnit<'a> {
    blocks: Vec<(&'a Huffman, &'a Huffman)>,
    count: usize,
}

impl Headers {
    fn read_frame(&mut self, sequential: bool, segment: &[u8]) -> Result<(), PictureError> {
        let [_, h1, h0, w1, w0, _, components @ ..] = segment else { return Err(cut_short()) };
        let size = within_limits(u16::from_be_bytes([*w1, *w0]).into(), u16::from_be_bytes([*h1, *h0]).into())?;
        (self.sequential, self.width_px, self.height_px) = (sequential, size.0 as usize, size.1 as usize);
        self.components = components.chunks_exact(3).map(|c| (c[0], (c[1] >> 4).into(), (c[1] & 15).into())).collect();
        let sound = self.components.iter().all(|(_, across, down)| (1..=4).contains(across) && (1..=4).contains(down));
        if sound { Ok(()) } else { Err(corrupt("its sampling factors are impossible")) }
    }

    fn read_tables(&mut self, mut segment: &[u8]) -> Option<()> {
        while let [name, rest @ ..] = segment {
            let (counts, rest) = rest.split_at_checked(16)?;
            let symbols;
            (symbols, segment) = rest.split_at_checked(counts.iter().map(|&count| usize::from(count)).sum())?;
            *self.tables.get_mut(usize::from((name >> 4) * 4 + (name & 3)))? = Some(Huffman::new(counts, symbols)?);
        }
        Some(())
    }

    fn coding_unit(&self, scan_header: &[u8]) -> Option<CodingUnit<'_>> {
        let (&members, selectors) =
            scan_header.split_first().filter(|(n, _)| self.sequential && (1..=4).contains(*n))?;
        let unit_width_px = 8 * self.components.iter().map(|component| component.1).max()?;
        let unit_height_px = 8 * self.components.iter().map(|component| component.2).max()?;
        let count = |across: usize, down: usize| {
            (self.width_px * across).div_ceil(unit_width_px) * (self.height_px * down).div_ceil(unit_height_px)
        };
        let mut blocks = Vec::new();
        for selector in selectors.get(..2 * usize::from(members))?.chunks_exact(2) {
            let &(_, across, down) = self.components.iter().find(|component| component.0 == selector[0])?;
            let dc = self.tables[usize::from(selector[1] >> 4 & 3)].as_ref()?;
            let ac = self.tables[usize::from(4 + (selector[1] & 3))].as_ref()?;
            if members == 1 {
                return Some(CodingUnit { blocks: vec![(dc, ac)], count: count(across, down) });
            }
            blocks.extend(std::iter::repeat_n((dc, ac), across * down));
        }
        Some(CodingUnit { blocks, count: count(1, 1) })
    }
}

fn walk_scan(mut data: &[u8], unit: &CodingUnit, restart_interval: usize) -> Result<(), PictureError> {
    let mut units_left = unit.count;
    let mut interval = Vec::with_capacity(data.len());
    while units_left > 0 {
        data = unstuff_interval(data, &mut interval);
        let units = if restart_interval == 0 { units_left } else { restart_interval.min(units_left) };
        units_left -= units;
        let (data_bits, mut bit) = (8 * interval.len(), 0);
        // Lets the last codes be read by whole words.
        interval.extend([0; 8]);
        for _ in 0..units {
            for (dc, ac) in &unit.blocks {
                bit = skip_block(&interval, bit, dc, ac)
                    .filter(|&end| end <= data_bits)
                    .ok_or_else(|| corrupt("part of its data is missing or garbled"))?;
            }
        }
        if interval[bit.div_ceil(8)..].iter().filter(|&&byte| byte != 0).count() > MAX_STRAY_BYTES {
            return Err(corrupt("its data is garbled"));
        }
    }
    Ok(())
}

/// Copies the bytes before the next restart marker without their stuffing, and returns those after it.
fn unstuff_interval<'a>(mut data: &'a [u8], interval: &mut Vec<u8>) -> &'a [u8] {
    interval.clear();
    while let Some(at) = data.iter().position(|&byte| byte == 0xFF) {
        interval.extend_from_slice(&data[..at]);
        data = match &data[at + 1..] {
            [0, rest @ ..] => {
                interval.push(0xFF);
                rest
            }
            [0xD0..=0xD7, rest @ ..] => return rest,
            after_fill => after_fill,
        };
    }
    interval.extend_from_slice(data);
    &[]
}

/// The bit after the block that starts at `bit`.
fn skip_block(data: &[u8], mut bit: usize, dc: &Huffman, ac: &Huffman) -> Option<usize> {
    let mut next = |table: &Huffman| {
        let word = u32::from_be_bytes(*data.get(bit / 8..)?.first_chunk()?) << (bit % 8);
        let (length, symbol) = table.read(word)?;
        bit += usize::from(length + (symbol & 15));
        Some(symbol)
    };
    next(dc)?;
    let mut coefficient = 1;
    while coefficient < 64 {
        match next(ac)? {
            0 => break,
            symbol => coefficient += 1 + (symbol >> 4),
        }
    }
    (coefficient <= 64).then_some(bit)
}

struct Huffman {
    /// The length and symbol of the short code that starts with these bits. A length of zero means that none does.
    short: Vec<(u8, u8)>,
    /// The code, length and symbol of the rest, which are rare.
    long: Vec<(u32, u8, u8)>,
}

impl Huffman {
    fn new(counts: &[u8], symbols: &[u8]) -> Option<Self> {
        let mut table = Self { short: vec![(0, 0); 1 << LOOKUP_BITS], long: Vec::new() };
        let (mut code, mut symbols) = (0_usize, symbols.iter().take(256));
        for (length, &count) in (1_u8..).zip(counts) {
            for _ in 0..count {
                let symbol = *symbols.next()?;
                match LOOKUP_BITS.checked_sub(length.into()) {
                    Some(spare) => table.short.get_mut(code << spare..(code + 1) << spare)?.fill((length, symbol)),
                    None => table.long.push((code as u32, length, symbol)),
                }
                code += 1;
            }
            code <<= 1;
        }
        Some(table)
    }

    /// The length and symbol of the code in the top bits of `word`.
    fn read(&self, word: u32) -> Option<(u8, u8)> {
        match self.short[(word >> (32 - LOOKUP_BITS)) as usize] {
            (0, _) => self.long.iter().find(|(code, length, _)| word >> (32 - length) == *code).map(|c| (c.1, c.2)),
            found => Some(found),
        }
    }
}
