//! Evens out the lighting: a flat field for each camera, then a gentle gain for each frame that matches it to its
//! neighbours (after Brown and Lowe, 2007). All of it is in the logarithm of each colour.

use std::collections::BTreeMap;

use image::RgbImage;
use nalgebra::{Matrix6, Point2, SMatrix, SVector, Vector3, Vector6};

use super::link::Link;
use super::map::{Map, median};
use super::sparse::Normal;
use crate::mosaic::Lighting;
use crate::mosaic::lighting::{TERMS, terms};
use crate::pyramid::sample;

/// The cells along a side of a thumbnail.
const SIDE: u32 = 20;
/// Darker than this, a frame says nothing about its lighting, and is left as it is.
const MIN_LEVEL: f64 = 4.0;
/// With fewer frames, the lamps cannot be told from the ground.
const MIN_FRAMES: usize = 3;
/// The pull of a frame's brightness towards the usual, and of its slopes and bends towards none. A whole overlap is 1.
const PULLS: [f64; 6] = [0.05, 0.03, 0.03, 0.02, 0.02, 0.02];
/// A difference much beyond this is a shadow or a fish, and counts for less.
const USUAL_DIFFERENCE: f64 = 0.1;

type Field = SMatrix<f64, TERMS, 3>;

/// A frame's mean colours in a coarse grid.
pub(super) struct Thumbnail(RgbImage);

impl Thumbnail {
    pub fn of(picture: &RgbImage) -> Self {
        Self(RgbImage::from_fn(SIDE, SIDE, |column, row| {
            let span = |cell: u32, side_px: u32| {
                let (start, end) = (cell * side_px / SIDE, ((cell + 1) * side_px).div_ceil(SIDE));
                (start..end).step_by((end - start).div_ceil(16) as usize)
            };
            let (mut sum, mut count) = (Vector3::<u32>::zeros(), 0);
            for y in span(row, picture.height()) {
                for x in span(column, picture.width()) {
                    (sum, count) = (sum + Vector3::from(picture.get_pixel(x, y).0.map(u32::from)), count + 1);
                }
            }
            image::Rgb(sum.map(|sum| ((sum + count / 2) / count) as u8).into())
        }))
    }

    fn log_at(&self, [across, down]: [f32; 2]) -> Vector3<f64> {
        sample(&self.0, across, down).map(|level| f64::from(level + 1.0).ln()).into()
    }

    /// The logarithm of its mean colour. Black parts, such as a hole or the rim of a port, say nothing of the light.
    fn mean_log(&self) -> Vector3<f64> {
        let lit =
            self.0.pixels().map(|cell| Vector3::from(cell.0.map(f64::from))).filter(|cell| cell.max() > MIN_LEVEL);
        (lit.clone().sum::<Vector3<f64>>() / lit.count().max(1) as f64).map(f64::ln_1p)
    }
}

fn cells() -> impl Iterator<Item = [f32; 2]> {
    (0..SIDE * SIDE).map(|cell| [cell % SIDE, cell / SIDE].map(|step| (step as f32 + 0.5) / SIDE as f32))
}

fn terms_at([across, down]: [f32; 2]) -> SVector<f64, TERMS> {
    terms(across, down).map(f64::from).into()
}

/// One frame's correction so far.
struct Shade<'a> {
    thumbnail: &'a Thumbnail,
    field: Field,
    /// What would bring it to its camera's usual brightness and colour.
    to_usual: Vector3<f64>,
}

pub(super) fn even_out(map: &Map) -> Vec<Lighting> {
    // A camera is known by the size of its frames.
    let mut cameras: BTreeMap<[u64; 2], Vec<_>> = BTreeMap::new();
    for (index, frame) in map.frames.iter().enumerate() {
        let lit = frame.thumbnail.iter().map(|thumbnail| (index, thumbnail, thumbnail.mean_log()));
        let size = (frame.half * frame.reduction).map(f64::to_bits).into();
        cameras.entry(size).or_default().extend(lit.filter(|(.., mean)| mean.max() > MIN_LEVEL.ln()));
    }
    let mut shades: Vec<Option<Shade>> = map.frames.iter().map(|_| None).collect();
    for frames in cameras.values() {
        let field = flat_field(frames).unwrap_or_else(Field::zeros);
        let usual = Vector3::from_fn(|colour, _| median(frames.iter().map(|(.., mean)| mean[colour]).collect()));
        for &(index, thumbnail, mean) in frames {
            // Only the brightness: ground of another colour should stay so.
            shades[index] = Some(Shade { thumbnail, field, to_usual: Vector3::repeat((usual - mean).mean()) });
        }
    }
    // The second time, it is known which differences are not of the lighting.
    let mut gains = vec![SMatrix::<f64, 6, 3>::zeros(); map.len()];
    for usual_difference in [1.0, USUAL_DIFFERENCE] {
        let mut normal = Normal::<3>::new(map.len());
        for (frame, shade) in shades.iter().enumerate() {
            normal.add(frame, frame, Matrix6::from_diagonal(&PULLS.into()));
            let to_usual = shade.as_ref().map_or(Vector3::zeros(), |shade| shade.to_usual);
            normal.right[frame].set_row(0, &(to_usual.transpose() * PULLS[0]));
        }
        for link in &map.links {
            add_overlap(&mut normal, map, link, &shades, &gains, usual_difference);
        }
        gains = normal.solve().unwrap_or(gains);
    }
    let lighting = |(shade, gain): (Option<Shade>, SMatrix<f64, 6, 3>)| {
        let field = shade?.field + gain.fixed_resize::<TERMS, 3>(0.0);
        Some(Lighting::from_field(field.transpose().cast::<f32>().into()))
    };
    shades.into_iter().zip(gains).map(lighting).map(Option::unwrap_or_default).collect()
}

/// Undoes what the median frame has in common, and leaves its well-lit part as it is.
fn flat_field(frames: &[(usize, &Thumbnail, Vector3<f64>)]) -> Option<Field> {
    if frames.len() < MIN_FRAMES {
        return None;
    }
    let (mut normal, mut moments) = (SMatrix::<f64, TERMS, TERMS>::zeros(), Field::zeros());
    for cell in cells() {
        let some = frames.iter().step_by(frames.len().div_ceil(500));
        let logs: Vec<_> = some.map(|(_, thumbnail, mean)| mean - thumbnail.log_at(cell)).collect();
        let gain = Vector3::from_fn(|colour, _| median(logs.iter().map(|log| log[colour]).collect()));
        normal += terms_at(cell) * terms_at(cell).transpose();
        moments += terms_at(cell) * gain.transpose();
    }
    let mut field = normal.cholesky()?.solve(&moments);
    let mut gains: Vec<Vector3<f64>> = cells().map(|cell| field.tr_mul(&terms_at(cell))).collect();
    gains.sort_by(|a, b| a.sum().total_cmp(&b.sum()));
    let well_lit = &gains[..gains.len() / 2];
    let level = well_lit.iter().sum::<Vector3<f64>>() / well_lit.len() as f64;
    field.set_row(0, &(field.row(0) - level.transpose()));
    Some(field)
}

fn add_overlap(
    normal: &mut Normal<3>,
    map: &Map,
    link: &Link,
    shades: &[Option<Shade>],
    gains: &[SMatrix<f64, 6, 3>],
    usual_difference: f64,
) {
    const GRID: usize = 12;
    let [from, to] = link.frames;
    let (Some(first), Some(second), Some(between)) = (&shades[from], &shades[to], map.between(link.frames)) else {
        return;
    };
    let seen = |shade: &Shade, frame: usize, at: Point2<f64>| -> (Vector3<f64>, Vector6<f64>) {
        let cell = at.coords.component_div(&map.frames[frame].half).map(|at| (at as f32 + 1.0) / 2.0).into();
        let terms = terms_at(cell);
        (shade.thumbnail.log_at(cell) + shade.field.tr_mul(&terms), terms.fixed_rows::<6>(0).into())
    };
    let mut blocks = [Matrix6::zeros(); 3];
    for here in map.frames[from].grid(GRID) {
        let there = between.transform_point(&here);
        if map.frames[to].contains(there) {
            let ((log_here, here), (log_there, there)) = (seen(first, from, here), seen(second, to, there));
            let difference = log_there - log_here;
            let left = (difference + gains[to].tr_mul(&there) - gains[from].tr_mul(&here)).mean();
            let weight = 1.0 / ((GRID * GRID) as f64 * (1.0 + (left / usual_difference).powi(2)));
            blocks[0] += here * here.transpose() * weight;
            blocks[1] -= here * there.transpose() * weight;
            blocks[2] += there * there.transpose() * weight;
            normal.right[from] += here * difference.transpose() * weight;
            normal.right[to] -= there * difference.transpose() * weight;
        }
    }
    normal.add(from, from, blocks[0]);
    normal.add(from, to, blocks[1]);
    normal.add(to, to, blocks[2]);
}
