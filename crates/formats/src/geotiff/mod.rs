//! Reading a GeoTIFF as a pyramid of Web Mercator tiles. Memory does not grow with the picture.
//!
//! The `tiff` crate reads the directory. The pixels are unpacked here, because it reads neither palettes nor sparse
//! tiles, and holds a whole strip at once.

mod codecs;
mod colours;
mod described;
mod image;
mod place;
mod pyramid;
mod system;
#[cfg(test)]
mod tests;

use std::{
    cell::RefCell,
    io::{self, Read, Seek, SeekFrom, Write},
};

use leadline_protocol::base_maps::BaseMapContents;
use tiff::{TiffError, decoder::Decoder, tags::Tag};

use self::{colours::Painter, image::Image, place::Place, pyramid::Pyramid};
use crate::FormatError;

pub const MAX_PIXELS: u64 = 2_000_000_000;
pub const MAX_SIDE_PX: u32 = 1_000_000;
/// Overviews and masks follow the picture. A mask is looked for among this many.
const MAX_DIRECTORIES: usize = 32;
const FULL_SIZE_MASK: u32 = 4;

/// Why reading ended.
#[derive(Debug, thiserror::Error)]
enum Fault {
    #[error("{0}")]
    File(String),
    #[error("its tiles cannot be written: {0}")]
    Output(#[from] io::Error),
    #[error("it was given up")]
    GivenUp,
}

impl From<TiffError> for Fault {
    fn from(error: TiffError) -> Self {
        Self::File(match error {
            TiffError::IoError(_) => "it is cut short; copy or download it again".into(),
            TiffError::LimitsExceeded => "its directory is too large to be true".into(),
            error => format!("it is not a TIFF that can be read ({error})"),
        })
    }
}

fn refuse<T>(cause: impl Into<String>) -> Result<T, Fault> {
    Err(Fault::File(cause.into()))
}

pub fn is_tiff(start: &[u8]) -> bool {
    [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"].iter().any(|signature| start.starts_with(*signature))
}

/// Where the tiles go.
pub trait TileSink {
    /// Zoom, column and row from the north, with 256 by 256 RGBA pixels. Empty tiles are left out.
    fn put(&mut self, address: [u32; 3], pixels: &[u8]) -> io::Result<()>;
    /// Takes the share that is done, and says whether to go on.
    fn advance(&mut self, done: f64) -> bool;
}

/// A GeoTIFF whose directory has been checked.
pub struct GeoTiff<R> {
    name: String,
    file: RefCell<R>,
    image: Image,
    mask: Option<Image>,
    painter: Painter,
    place: Place,
    contents: BaseMapContents,
}

impl<R: Read + Seek> GeoTiff<R> {
    /// Quick: it reads no pixels.
    pub fn open(name: &str, file: R) -> Result<Self, FormatError> {
        Self::checked(name, file).map_err(|fault| FormatError::new(name, "", fault.to_string()))
    }

    fn checked(name: &str, mut file: R) -> Result<Self, Fault> {
        let file_bytes = file.seek(SeekFrom::End(0))?;
        file.rewind()?;
        let mut tags = Decoder::new(io::BufReader::new(&mut file))?;
        let image = Image::read(&mut tags, file_bytes)?;
        let mut notes = Vec::new();
        let painter = Painter::read(&mut tags, &image, &mut notes)?;
        let place = Place::read(&mut tags, &image, &mut notes)?;
        let attribution = tags.get_tag_ascii_string(Tag::Copyright).unwrap_or_default();
        let mut mask = None;
        for _ in 0..MAX_DIRECTORIES {
            if !tags.more_images() || tags.next_image().is_err() {
                break;
            }
            if tags.get_tag_u32(Tag::NewSubfileType).is_ok_and(|kind| kind == FULL_SIZE_MASK) {
                mask = Some(Image::read(&mut tags, file_bytes)?).filter(|mask| mask.size_px == image.size_px);
                break;
            }
        }
        drop(tags);
        let (bounds, max_zoom) = (Some(place.bounds()), place.max_zoom);
        let contents = BaseMapContents { attribution, bounds, max_zoom, notes, ..BaseMapContents::default() };
        Ok(Self { name: name.to_owned(), file: RefCell::new(file), image, mask, painter, place, contents })
    }

    pub fn contents(&self) -> &BaseMapContents {
        &self.contents
    }

    /// Whether it has been through JPEG, so that its tiles lose little by going through it again.
    pub fn is_photograph(&self) -> bool {
        self.image.codec == codecs::Codec::Jpeg
    }

    /// `scratch` starts empty, and takes up to four bytes a pixel. `ramp` colours a grid, from 0 for the shallowest to 1.
    pub fn tile(
        mut self,
        scratch: &mut (impl Read + Write + Seek),
        ramp: fn(f64) -> [u8; 4],
        sink: &mut dyn TileSink,
    ) -> Result<BaseMapContents, FormatError> {
        let tiled = self.unpack(scratch, ramp, sink).and_then(|()| Pyramid::build(&self.place, scratch, sink));
        tiled.map_err(|fault| FormatError::new(&self.name, "", fault.to_string()))?;
        Ok(self.contents)
    }

    /// Writes the picture as rows of RGBA, so that any part of it can be had whatever its strips or tiles.
    fn unpack(
        &mut self,
        scratch: &mut (impl Read + Write + Seek),
        ramp: fn(f64) -> [u8; 4],
        sink: &mut dyn TileSink,
    ) -> Result<(), Fault> {
        let [width_px, height_px] = self.image.size_px.map(u64::from);
        let passes = 1 + u64::from(self.painter.needs_survey()) + u64::from(self.mask.is_some());
        let mut done_px = 0;
        let mut count = |run_px: usize| {
            done_px += run_px as u64;
            let share = done_px as f64 / (passes * width_px * height_px) as f64;
            if sink.advance(share * pyramid::UNPACKING_SHARE) { Ok(()) } else { Err(Fault::GivenUp) }
        };
        let offset = |[x, y]: [u32; 2]| SeekFrom::Start(4 * (u64::from(y) * width_px + u64::from(x)));
        if self.painter.needs_survey() {
            self.image.each_run(&self.file, &mut |_, run| {
                self.painter.survey(run);
                count(run.len())
            })?;
            self.painter.settle(ramp, &mut self.contents);
        }
        scratch.seek(SeekFrom::Start(4 * width_px * height_px))?;
        scratch.write_all(&[0])?;
        let mut pixels = Vec::new();
        self.image.each_run(&self.file, &mut |start, run| {
            pixels.clear();
            pixels.extend(run.iter().map(|samples| self.painter.colour(samples)));
            // What is never written reads as transparent, and takes no room on most disks.
            if pixels.iter().any(|pixel| pixel[3] > 0) {
                scratch.seek(offset(start))?;
                scratch.write_all(pixels.as_flattened())?;
            }
            count(run.len())
        })?;
        let Some(mask) = &self.mask else { return Ok(()) };
        mask.each_run(&self.file, &mut |start, run| {
            let mut x = start[0];
            for stretch in run.chunk_by(|a, b| (a[0] > 0.0) == (b[0] > 0.0)) {
                if stretch[0][0] == 0.0 || stretch[0][0].is_nan() {
                    scratch.seek(offset([x, start[1]]))?;
                    scratch.write_all(&vec![0; 4 * stretch.len()])?;
                }
                x += stretch.len() as u32;
            }
            count(run.len())
        })
    }
}
