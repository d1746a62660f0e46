//! Where a GeoTIFF's pixels lie on the map, which is a unit square of Web Mercator with `y` down from the north.

use std::{
    f64::consts::TAU,
    io::{Read, Seek},
};

use leadline_protocol::{Bounds, LatLon};
use tiff::{decoder::Decoder, tags::Tag};

use super::{
    Fault,
    image::Image,
    refuse,
    system::{Keys, System},
};
use crate::raster::BLOCK_PX;

const MAX_ZOOM: f64 = 28.0;
const MAX_LATITUDE: f64 = 85.051_128_78;
/// At the finest level. It allows the largest picture, turned and magnified.
const MAX_TILES: f64 = 400_000.0;
/// A tile's pixels may be this much larger than the picture's, before it takes four times as many tiles.
const COARSER_BY: f64 = 1.1;
/// The picture is measured at this many steps along each side.
const STEPS: u32 = 32;
const RASTER_TYPE: u16 = 1025;
const PIXEL_IS_POINT: u16 = 2;

pub struct Place {
    pub size_px: [u32; 2],
    pub max_zoom: u32,
    /// The north-west and south-east corners on the map. `x` may pass the 180th meridian.
    pub extent: [[f64; 2]; 2],
    system: System,
    /// For east and for north: the gain per column, the gain per row, and the value at the top left corner.
    affine: [[f64; 3]; 2],
}

impl Place {
    pub fn read(tags: &mut Decoder<impl Read + Seek>, image: &Image, notes: &mut Vec<String>) -> Result<Self, Fault> {
        let mut affine = affine(tags, notes)?;
        let keys = Keys::read(tags)?;
        if keys.code(RASTER_TYPE) == Some(PIXEL_IS_POINT) {
            affine = affine.map(|[across, down, start]| [across, down, start - (across + down) / 2.0]);
        }
        let system = System::of(&keys, notes)?;
        let mut place = Self { size_px: image.size_px, max_zoom: 0, extent: [[0.0; 2]; 2], system, affine };
        place.measure().map(|()| place)
    }

    fn measure(&mut self) -> Result<(), Fault> {
        let [width_px, height_px] = self.size_px.map(f64::from);
        let Some(middle) = self.on_earth([width_px / 2.0, height_px / 2.0], None) else {
            return refuse("its coordinates lie outside its coordinate system; check that it names the right one");
        };
        let (mut low, mut high, mut finest) = ([f64::MAX; 2], [f64::MIN; 2], f64::MAX);
        for index in 0..(STEPS + 1).pow(2) {
            let share = |step: u32| f64::from(step) / f64::from(STEPS);
            let (x, y) = (width_px * share(index % (STEPS + 1)), height_px * share(index / (STEPS + 1)));
            let on_map = |pixel| self.on_earth(pixel, Some(middle.lon)).map(project);
            let Some(at) = on_map([x, y]) else { continue };
            (low, high) = ([0, 1].map(|axis| low[axis].min(at[axis])), [0, 1].map(|axis| high[axis].max(at[axis])));
            let (Some(right), Some(below)) = (on_map([x + 1.0, y]), on_map([x, y + 1.0])) else { continue };
            if [at, right, below].iter().all(|point| (1e-6..1.0 - 1e-6).contains(&point[1])) {
                let ([a, b], [c, d]) = ([right[0] - at[0], right[1] - at[1]], [below[0] - at[0], below[1] - at[1]]);
                finest = finest.min((a * d - b * c).abs() / a.hypot(b).max(c.hypot(d)));
            }
        }
        if high[1] <= low[1] {
            return refuse("it has no extent between 85 degrees north and south, where the map ends");
        }
        let zoom = (1.0 / (finest * COARSER_BY * f64::from(BLOCK_PX))).log2().ceil().max(0.0);
        if zoom > MAX_ZOOM + 1.0 {
            return refuse("its pixels are under 0.3 mm; check that its coordinates are in the unit that it names");
        }
        let zoom = zoom.min(MAX_ZOOM);
        let tiles_along = |axis: usize| ((high[axis] - low[axis]) * zoom.exp2()).ceil();
        if tiles_along(0) * tiles_along(1) > MAX_TILES || high[0] - low[0] > 1.5 {
            return refuse("it is stretched over too much of the map; check its pixel size, or crop it");
        }
        let turns = ((low[0] + high[0]) / 2.0).floor();
        (self.extent, self.max_zoom) = ([[low[0] - turns, low[1]], [high[0] - turns, high[1]]], zoom as u32);
        Ok(())
    }

    pub fn bounds(&self) -> Bounds {
        let [north_west, south_east] = self.extent.map(unproject);
        Bounds { west: north_west.lon, south: south_east.lat, east: south_east.lon, north: north_west.lat }
    }

    fn on_grid(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        self.affine.map(|[across, down, start]| across * x + down * y + start)
    }

    fn on_earth(&self, pixel: [f64; 2], near_lon: Option<f64>) -> Option<LatLon> {
        self.system.to_lat_lon(self.on_grid(pixel), near_lon)
    }

    /// The column and row at a point of the map, which is given on the same turn of the Earth as the extent.
    pub fn pixel_at(&self, point: [f64; 2]) -> Option<[f64; 2]> {
        let middle = self.on_grid(self.size_px.map(|side| f64::from(side) / 2.0));
        let middle_lon = unproject([(self.extent[0][0] + self.extent[1][0]) / 2.0, 0.5]).lon;
        let [east, north] = self.system.to_grid(unproject(point), middle, middle_lon)?;
        let [[a, b, c], [d, e, f]] = self.affine;
        let (east, north, area) = (east - c, north - f, a * e - b * d);
        Some([(e * east - b * north) / area, (a * north - d * east) / area])
    }
}

pub fn project(place: LatLon) -> [f64; 2] {
    let lat = place.lat.clamp(-MAX_LATITUDE, MAX_LATITUDE);
    [0.5 + place.lon / 360.0, 0.5 - lat.to_radians().tan().asinh() / TAU]
}

pub fn unproject([x, y]: [f64; 2]) -> LatLon {
    LatLon::new(((0.5 - y) * TAU).sinh().atan().to_degrees(), (x - 0.5) * 360.0)
}

fn affine(tags: &mut Decoder<impl Read + Seek>, notes: &mut Vec<String>) -> Result<[[f64; 3]; 2], Fault> {
    let mut doubles = |tag| tags.get_tag_f64_vec(tag).unwrap_or_default();
    let (matrix, scale) = (doubles(Tag::ModelTransformationTag), doubles(Tag::ModelPixelScaleTag));
    let ties = doubles(Tag::ModelTiepointTag);
    let affine = match (&matrix[..], &scale[..], ties.as_chunks::<6>().0) {
        (&[a, b, _, c, d, e, _, f, ..], ..) => [[a, b, c], [d, e, f]],
        (_, &[across, down, ..], &[[x, y, _, east, north, _], ..]) if across != 0.0 => {
            [[across, 0.0, east - x * across], [0.0, -down, north + y * down]]
        }
        (.., ties @ [_, _, _, ..]) => fitted(ties, notes)?,
        _ => {
            return refuse(
                "it has no georeference, so nothing says where it lies; export it as a GeoTIFF, with the place in \
                 the file and not in a world file",
            );
        }
    };
    let [[a, b, _], [d, e, _]] = affine;
    if !(a * e - b * d).is_normal() || affine.as_flattened().iter().any(|number| !number.is_finite()) {
        return refuse("its georeference gives its pixels no size");
    }
    Ok(affine)
}

/// By least squares, for a scan that has only control points. One that needs bending is refused.
fn fitted(ties: &[[f64; 6]], notes: &mut Vec<String>) -> Result<[[f64; 3]; 2], Fault> {
    const MOST_MISFIT_PX: f64 = 2.0;
    let means = [0, 1, 2, 3, 4].map(|at| ties.iter().map(|tie| tie[at]).sum::<f64>() / ties.len() as f64);
    let moment = |a: usize, b: usize| ties.iter().map(|tie| (tie[a] - means[a]) * (tie[b] - means[b])).sum::<f64>();
    let spread = moment(0, 0) * moment(1, 1) - moment(0, 1).powi(2);
    let affine = [3, 4].map(|axis| {
        let across = (moment(0, axis) * moment(1, 1) - moment(1, axis) * moment(0, 1)) / spread;
        let down = (moment(1, axis) * moment(0, 0) - moment(0, axis) * moment(0, 1)) / spread;
        [across, down, means[axis] - across * means[0] - down * means[1]]
    });
    let misfit_px = |tie: &[f64; 6], axis: usize| {
        let [across, down, start] = affine[axis];
        (across * tie[0] + down * tie[1] + start - tie[3 + axis]) / across.hypot(down)
    };
    let worst_px = ties.iter().map(|tie| misfit_px(tie, 0).hypot(misfit_px(tie, 1))).fold(0.0, f64::max);
    if worst_px > MOST_MISFIT_PX {
        return refuse(format!("it has only control points, which disagree by {worst_px:.0} pixels; warp it first"));
    }
    notes.push(format!("It is placed by its {} control points, to within {worst_px:.1} pixels.", ties.len()));
    Ok(affine)
}
