//! TIFF's compressions, each as a stream.

use std::io::{self, BufRead, Cursor, Read};

use weezl::{BitOrder, LzwStatus, decode::Configuration};
use zune_jpeg::{
    JpegDecoder,
    zune_core::{bytestream::ZCursor, options::DecoderOptions},
};

use super::{Fault, refuse};

/// A JPEG strip or tile is decoded whole.
pub const MAX_JPEG_BYTES: u64 = 256 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Codec {
    None,
    Lzw,
    Jpeg,
    Deflate,
    PackBits,
}

impl Codec {
    pub fn of(code: u16) -> Result<Self, Fault> {
        let name = match code {
            1 => return Ok(Self::None),
            5 => return Ok(Self::Lzw),
            7 => return Ok(Self::Jpeg),
            8 | 32946 => return Ok(Self::Deflate),
            32773 => return Ok(Self::PackBits),
            2..=4 => "CCITT fax".to_owned(),
            6 => "old-style JPEG".to_owned(),
            34887 => "LERC".to_owned(),
            34925 => "LZMA".to_owned(),
            50000 => "Zstandard".to_owned(),
            50001 => "WebP".to_owned(),
            code => format!("method {code}"),
        };
        refuse(format!("it is compressed with {name}; save it with deflate, LZW, PackBits, JPEG or no compression"))
    }

    /// `shape` is the chunk's width, height and samples to a pixel.
    pub fn unpacker<'a>(
        self,
        packed: impl BufRead + 'a,
        jpeg_tables: &[u8],
        shape: [usize; 3],
    ) -> io::Result<Box<dyn Read + 'a>> {
        Ok(match self {
            Self::None => Box::new(packed),
            Self::Deflate => Box::new(flate2::bufread::ZlibDecoder::new(packed)),
            Self::PackBits => Box::new(PackBits { packed, left: 0, repeated: None }),
            Self::Jpeg => Box::new(Cursor::new(jpeg(packed, jpeg_tables, shape)?)),
            Self::Lzw => {
                let configuration = Configuration::with_tiff_size_switch(BitOrder::Msb, 8);
                Box::new(Lzw { packed, decoder: configuration.with_yield_on_full_buffer(true).build() })
            }
        })
    }
}

/// The samples as they were stored: the TIFF says what colours they are.
fn jpeg(packed: impl Read, tables: &[u8], [width_px, height_px, samples]: [usize; 3]) -> io::Result<Vec<u8>> {
    // Shared tables are a JPEG of their own. Its end marker and the chunk's start marker go.
    let mut bytes = tables[..tables.len().saturating_sub(2)].to_vec();
    let mut packed = packed.take(MAX_JPEG_BYTES);
    if !bytes.is_empty() {
        packed.read_exact(&mut [0; 2])?;
    }
    packed.read_to_end(&mut bytes)?;
    let options = DecoderOptions::default().set_max_width(width_px).set_max_height(height_px);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().map_err(io::Error::other)?;
    let fits = decoder.dimensions().is_some_and(|(width, _)| width == width_px);
    let stored = decoder.input_colorspace().filter(|stored| fits && stored.num_components() == samples);
    decoder.set_options(options.jpeg_set_out_colorspace(stored.ok_or(io::ErrorKind::InvalidData)?));
    decoder.decode().map_err(io::Error::other)
}

struct Lzw<R> {
    packed: R,
    decoder: weezl::decode::Decoder,
}

impl<R: BufRead> Read for Lzw<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let step = self.decoder.decode_bytes(self.packed.fill_buf()?, out);
            self.packed.consume(step.consumed_in);
            let status = step.status.map_err(io::Error::other)?;
            if step.consumed_out > 0 || !matches!(status, LzwStatus::Ok) {
                return Ok(step.consumed_out);
            }
        }
    }
}

struct PackBits<R> {
    packed: R,
    /// Of the present run.
    left: usize,
    repeated: Option<u8>,
}

impl<R: Read> PackBits<R> {
    fn byte(&mut self) -> io::Result<u8> {
        let mut byte = [0];
        self.packed.read_exact(&mut byte).map(|()| byte[0])
    }
}

impl<R: Read> Read for PackBits<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.left == 0 {
            (self.left, self.repeated) = match usize::from(self.byte()?) {
                128 => (0, None),
                header @ ..128 => (header + 1, None),
                header => (257 - header, Some(self.byte()?)),
            };
        }
        let count = self.left.min(out.len());
        match self.repeated {
            Some(byte) => out[..count].fill(byte),
            None => self.packed.read_exact(&mut out[..count])?,
        }
        self.left -= count;
        Ok(count)
    }
}
