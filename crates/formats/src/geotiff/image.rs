//! How a TIFF's pixels are stored, and reading them a row at a time.

use std::{
    cell::RefCell,
    io::{self, BufReader, Read, Seek, SeekFrom},
};

use tiff::{
    decoder::Decoder,
    tags::{ByteOrder, Tag},
};

use super::{
    Fault, MAX_PIXELS, MAX_SIDE_PX,
    codecs::{Codec, MAX_JPEG_BYTES},
    refuse,
};

const MAX_BANDS: usize = 16;
const MAX_ROW_BYTES: usize = 16 << 20;
const PLANAR: u16 = 2;
const NO_PREDICTOR: u16 = 1;
const DIFFERENCES: u16 = 2;
const FLOAT_DIFFERENCES: u16 = 3;
const YCBCR: u16 = 6;

/// A pixel's first four bands. They are NaN where the file leaves a tile out.
pub type Samples = [f32; 4];
/// Takes the column and row at which a run of pixels starts, and the run.
pub type Visitor<'a> = dyn FnMut([u32; 2], &[Samples]) -> Result<(), Fault> + 'a;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Number {
    Unsigned,
    Signed,
    Float,
}

pub struct Image {
    pub size_px: [u32; 2],
    pub bands: usize,
    pub bits: usize,
    pub number: Number,
    pub photometric: u16,
    pub codec: Codec,
    /// Of a strip or a tile.
    chunk_px: [u32; 2],
    /// Where each starts, and its length.
    chunks: Vec<[u64; 2]>,
    /// 1, or one for each band.
    planes: usize,
    predictor: u16,
    is_big_endian: bool,
    jpeg_tables: Vec<u8>,
}

impl Image {
    pub fn read(tags: &mut Decoder<impl Read + Seek>, file_bytes: u64) -> Result<Self, Fault> {
        let (width_px, height_px) = tags.dimensions()?;
        let mut first = |tag, default: u16| {
            let values = tags.find_tag_unsigned_vec::<u16>(tag)?;
            Ok::<_, Fault>(values.and_then(|values| values.first().copied()).unwrap_or(default))
        };
        let (bands, bits) = (usize::from(first(Tag::SamplesPerPixel, 1)?), usize::from(first(Tag::BitsPerSample, 1)?));
        let planes = if first(Tag::PlanarConfiguration, 1)? == PLANAR { bands } else { 1 };
        let (codec, photometric) = (Codec::of(first(Tag::Compression, 1)?)?, first(Tag::PhotometricInterpretation, 1)?);
        let number = match (first(Tag::SampleFormat, 1)?, bits) {
            (1 | 4, 1 | 2 | 4 | 8 | 16 | 32) => Number::Unsigned,
            (2, 8 | 16 | 32) => Number::Signed,
            (3, 32 | 64) => Number::Float,
            _ => {
                return refuse(format!(
                    "its {bits}-bit samples cannot be read; save it as bytes, 16-bit or 32-bit floats"
                ));
            }
        };
        let is_predicted = matches!(codec, Codec::Lzw | Codec::Deflate);
        let predictor = if is_predicted { first(Tag::Predictor, NO_PREDICTOR)? } else { NO_PREDICTOR };
        let (chunk_px, places) = match tags.find_tag_unsigned(Tag::TileWidth)?.zip(tags.find_tag(Tag::TileOffsets)?) {
            Some((side_px, _)) => {
                ([side_px, tags.get_tag_u32(Tag::TileLength)?], [Tag::TileOffsets, Tag::TileByteCounts])
            }
            None => {
                let rows = tags.find_tag_unsigned(Tag::RowsPerStrip)?.unwrap_or(height_px);
                ([width_px, rows.min(height_px)], [Tag::StripOffsets, Tag::StripByteCounts])
            }
        };
        let (starts, lengths) = (tags.get_tag_u64_vec(places[0])?, tags.get_tag_u64_vec(places[1])?);
        let image = Self {
            size_px: [width_px, height_px],
            bands,
            bits,
            number,
            photometric,
            codec,
            chunk_px,
            chunks: starts.into_iter().zip(lengths).map(<[u64; 2]>::from).collect(),
            planes,
            predictor,
            is_big_endian: tags.byte_order() == ByteOrder::BigEndian,
            jpeg_tables: tags.get_tag_u8_vec(Tag::JPEGTables).unwrap_or_default(),
        };
        image.check(file_bytes).map(|()| image)
    }

    fn check(&self, file_bytes: u64) -> Result<(), Fault> {
        let [width_px, height_px] = self.size_px;
        if width_px.max(height_px) > MAX_SIDE_PX || u64::from(width_px) * u64::from(height_px) > MAX_PIXELS {
            return refuse(format!(
                "it is {width_px} by {height_px} pixels, and the limits are {MAX_SIDE_PX} a side and {} billion in \
                 all; crop it or make it coarser",
                MAX_PIXELS / 1_000_000_000
            ));
        }
        if self.bands > MAX_BANDS {
            return refuse(format!(
                "it has {} bands, and the limit is {MAX_BANDS}; save those to be shown",
                self.bands
            ));
        }
        let jpeg_bytes = (self.row_bytes() * self.planes) as u64;
        if self.row_bytes() > MAX_ROW_BYTES
            || self.chunk_px[0] > width_px.max(4096)
            || (self.codec == Codec::Jpeg && jpeg_bytes * u64::from(self.chunk_px[1]) > MAX_JPEG_BYTES)
        {
            return refuse("its strips or tiles are too large to unpack; save it with tiles of 256 or 512 pixels");
        }
        let is_sound = !self.chunk_px.contains(&0)
            && self.chunks.len() == self.chunks_in_plane() * self.planes
            && (self.codec != Codec::Jpeg || self.bits == 8)
            && (self.predictor == NO_PREDICTOR || self.bits >= 8);
        if !is_sound {
            return refuse("its directory contradicts itself; save it again");
        }
        if self.photometric == YCBCR && self.codec != Codec::Jpeg {
            return refuse("its colours are YCbCr without JPEG; save it as RGB");
        }
        if self.chunks.iter().any(|[start, length]| start.saturating_add(*length) > file_bytes) {
            return refuse("it is cut short; copy or download it again");
        }
        Ok(())
    }

    fn row_bytes(&self) -> usize {
        (self.chunk_px[0] as usize * (self.bands / self.planes) * self.bits).div_ceil(8)
    }

    fn chunks_along(&self, axis: usize) -> usize {
        self.size_px[axis].div_ceil(self.chunk_px[axis]) as usize
    }

    fn chunks_in_plane(&self) -> usize {
        self.chunks_along(0) * self.chunks_along(1)
    }

    /// Every pixel once: each row of each strip or tile.
    pub fn each_run(&self, file: &RefCell<impl Read + Seek>, visit: &mut Visitor) -> Result<(), Fault> {
        let (mut row, mut run, stride) = (vec![0; self.row_bytes()], Vec::new(), self.bands / self.planes);
        let shape = [self.chunk_px[0] as usize, self.chunk_px[1] as usize, stride];
        for index in 0..self.chunks_in_plane() {
            let left = (index % self.chunks_along(0)) as u32 * self.chunk_px[0];
            let top = (index / self.chunks_along(0)) as u32 * self.chunk_px[1];
            let damaged = |_| Fault::File(format!("its pixels are damaged from column {left}, row {top}"));
            let mut planes = Vec::new();
            for plane in 0..self.planes.min(4) {
                let [at, length] = self.chunks[plane * self.chunks_in_plane() + index];
                if length > 0 {
                    let packed = BufReader::new(Stretch { file, at }.take(length));
                    planes.push((plane, self.codec.unpacker(packed, &self.jpeg_tables, shape).map_err(damaged)?));
                }
            }
            run.clear();
            run.resize(self.chunk_px[0].min(self.size_px[0] - left) as usize, [f32::NAN; 4]);
            for y in top..top.saturating_add(self.chunk_px[1]).min(self.size_px[1]) {
                for (plane, unpacked) in &mut planes {
                    unpacked.read_exact(&mut row).map_err(damaged)?;
                    self.restore(&mut row, stride);
                    for band in 0..stride.min(4) {
                        for (x, pixel) in run.iter_mut().enumerate() {
                            pixel[*plane + band] = self.sample(&row, x * stride + band);
                        }
                    }
                }
                visit([left, y], &run)?;
            }
        }
        Ok(())
    }

    /// Undoes the predictor, and leaves the samples little-endian.
    fn restore(&self, row: &mut [u8], stride: usize) {
        let size = self.bits / 8;
        if self.predictor == FLOAT_DIFFERENCES {
            // Bytes are differenced, after being sorted by significance with the highest first.
            for at in stride..row.len() {
                row[at] = row[at].wrapping_add(row[at - stride]);
            }
            let (sorted, count) = (row.to_vec(), row.len() / size);
            for (at, byte) in row.iter_mut().enumerate() {
                *byte = sorted[(size - 1 - at % size) * count + at / size];
            }
            return;
        }
        if self.is_big_endian && size > 1 {
            row.chunks_exact_mut(size).for_each(<[u8]>::reverse);
        }
        if self.predictor == DIFFERENCES {
            let mut carry = 0;
            for at in stride * size..row.len() {
                // The size is a power of two.
                let carried = if at & (size - 1) == 0 { 0 } else { carry };
                let sum = u16::from(row[at]) + u16::from(row[at - stride * size]) + carried;
                (row[at], carry) = (sum as u8, sum >> 8);
            }
        }
    }

    #[inline]
    fn sample(&self, row: &[u8], index: usize) -> f32 {
        match (self.number, self.bits) {
            (Number::Unsigned, 8) => row[index].into(),
            (Number::Unsigned, 16) => u16::from_le_bytes(row.as_chunks().0[index]).into(),
            (Number::Unsigned, 32) => u32::from_le_bytes(row.as_chunks().0[index]) as f32,
            (Number::Unsigned, bits) => ((row[index * bits / 8] << (index * bits % 8)) >> (8 - bits)).into(),
            (Number::Signed, 8) => row[index].cast_signed().into(),
            (Number::Signed, 16) => i16::from_le_bytes(row.as_chunks().0[index]).into(),
            (Number::Signed, _) => i32::from_le_bytes(row.as_chunks().0[index]) as f32,
            (Number::Float, 32) => f32::from_le_bytes(row.as_chunks().0[index]),
            (Number::Float, _) => f64::from_le_bytes(row.as_chunks().0[index]) as f32,
        }
    }
}

/// Reads on from its own place, so that the planes can share one file.
struct Stretch<'a, R> {
    file: &'a RefCell<R>,
    at: u64,
}

impl<R: Read + Seek> Read for Stretch<'_, R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut file = self.file.borrow_mut();
        file.seek(SeekFrom::Start(self.at))?;
        let count = file.read(out)?;
        self.at += count as u64;
        Ok(count)
    }
}
