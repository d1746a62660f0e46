//! A camera's calibration, as OpenCV (YAML, XML, JSON), ROS (YAML, INI, a printed `CameraInfo`) or Kalibr writes it.

mod fields;
#[cfg(test)]
mod tests;

use leadline_protocol::Lens;

use self::fields::Field;
use crate::{FormatError, text};

/// OpenCV's sample also stores every corner that it found.
pub const MAX_CALIBRATION_BYTES: usize = 8 << 20;
const MAX_SIDE_PX: f64 = 32_768.0;

const MATRIX: [&str; 8] = ["cameramatrix", "k", "mtx", "intrinsicmatrix", "intrinsics", "intrinsic", "m1", "m2"];
const DISTORTION: [&str; 9] = [
    "distortioncoefficients",
    "distortioncoeffs",
    "distcoeffs",
    "distcoeff",
    "distcoefs",
    "distortion",
    "dist",
    "d",
    "d1",
];
const SIZE: [&str; 3] = ["imagesize", "resolution", "cameraresolution"];

type Result<T> = std::result::Result<T, FormatError>;

pub fn read(file: &str, bytes: &[u8]) -> Result<Lens> {
    lens(bytes).map_err(|error| error.in_file(file))
}

fn lens(bytes: &[u8]) -> Result<Lens> {
    if bytes.len() > MAX_CALIBRATION_BYTES {
        return Err(whole(format!("it is larger than the limit of {} MB", MAX_CALIBRATION_BYTES >> 20)));
    }
    let fields = fields::read(&text::decode(bytes)?.text);
    let mut matrices = named(&fields, &MATRIX);
    let matrix = matrices
        .next()
        .ok_or_else(|| whole("it has no camera_matrix. Give a calibration that OpenCV or ROS has written"))?;
    if let Some(second) = matrices.find(|other| other.values != matrix.values) {
        return Err(at(second, "here is a second camera. Give a file with only the one that took the pictures"));
    }
    let (focal_px, centre_px) = match *numbers(matrix)? {
        [fx, skew, cx, 0.0, fy, cy, 0.0, 0.0, 1.0] if skew.abs() <= 1e-3 * fx.abs() => ([fx, fy], [cx, cy]),
        [fx, fy, cx, cy] => ([fx, fy], [cx, cy]),
        _ => return Err(at(matrix, "the camera matrix must be nine numbers: fx, 0, cx, 0, fy, cy, 0, 0, 1")),
    };
    let size_px = size(&fields)?;
    if focal_px.iter().any(|&focal_px| focal_px < 1.0) {
        return Err(at(matrix, "the focal length must be in pixels, and at least 1. Has the camera been calibrated?"));
    }
    if centre_px.iter().zip(size_px).any(|(centre_px, side_px)| !(0.0..side_px).contains(centre_px)) {
        let ([x, y], [width, height]) = (centre_px, size_px);
        return Err(at(matrix, format!("the centre, {x}, {y}, is outside the picture of {width} by {height} pixels")));
    }
    let fisheye = is_fisheye(&fields)?;
    let [width_px, height_px] = size_px.map(|side_px| side_px as u32);
    Ok(Lens { width_px, height_px, focal_px, centre_px, distortion: distortion(&fields, fisheye)?, fisheye })
}

fn size(fields: &[Field]) -> Result<[f64; 2]> {
    // A `CameraInfo` also has a region of interest, whose sides are mostly 0.
    let side = |names| named(fields, names).find(|field| field.values != ["0"]);
    let (width, height) = (side(&["imagewidth", "width"]), side(&["imageheight", "height"]));
    let (field, sides) = match (named(fields, &SIZE).next(), width, height) {
        (_, Some(width), Some(height)) => (width, [numbers(width)?, numbers(height)?].concat()),
        (Some(size), ..) => (size, numbers(size)?),
        _ => return Err(whole("it does not give the size of the pictures. Add image_width and image_height")),
    };
    let is_sound = |side: &f64| (1.0..=MAX_SIDE_PX).contains(side) && side.fract() == 0.0;
    let sides = <[f64; 2]>::try_from(sides).ok().filter(|sides| sides.iter().all(is_sound));
    sides.ok_or_else(|| at(field, format!("the width and the height must be whole numbers from 1 to {MAX_SIDE_PX}")))
}

fn is_fisheye(fields: &[Field]) -> Result<bool> {
    let word = |field: &Field| field.values[0].to_lowercase();
    let unknown = |field: &Field| {
        let model: String = word(field).escape_debug().take(40).collect();
        at(field, format!("the model {model} is not known. Use plumb_bob, rational_polynomial or equidistant"))
    };
    let mut fisheye = named(fields, &["fisheyemodel", "fisheye"]).any(|flag| matches!(&*word(flag), "1" | "true"));
    for model in named(fields, &["distortionmodel", "cameramodel"]) {
        match word(model).as_str() {
            "equidistant" | "equi" | "fisheye" | "kannala_brandt" => fisheye = true,
            "plumb_bob" | "rational_polynomial" | "radtan" | "radial-tangential" | "pinhole" | "none" => {}
            _ => return Err(unknown(model)),
        }
    }
    Ok(fisheye)
}

fn distortion(fields: &[Field], fisheye: bool) -> Result<Vec<f64>> {
    let missing = "it has no distortion_coefficients. For a lens with no distortion, give four zeros";
    let field = named(fields, &DISTORTION).next().ok_or_else(|| whole(missing))?;
    let (mut terms, most) = (numbers(field)?, if fisheye { 4 } else { 8 });
    if ![4, 5, 8, 12, 14].contains(&terms.len()) {
        return Err(at(field, format!("there are {} distortion coefficients, and must be 4, 5 or 8", terms.len())));
    }
    if terms.iter().skip(most).any(|&term| term != 0.0) {
        return Err(at(field, format!("only the first {most} coefficients are used. Calibrate without the others")));
    }
    terms.truncate(most);
    Ok(terms)
}

fn named<'a>(fields: &'a [Field], names: &'a [&'a str]) -> impl Iterator<Item = &'a Field> {
    fields.iter().filter(|field| names.contains(&field.name.as_str()) && !field.values.is_empty())
}

fn numbers(field: &Field) -> Result<Vec<f64>> {
    let number = |word: &String| {
        let not_one = || at(field, format!("{:?} is not a number", word.chars().take(40).collect::<String>()));
        word.parse().ok().filter(|number: &f64| number.is_finite()).ok_or_else(not_one)
    };
    field.values.iter().map(number).collect()
}

fn whole(cause: impl Into<String>) -> FormatError {
    FormatError::new("", "", cause)
}

fn at(field: &Field, cause: impl Into<String>) -> FormatError {
    FormatError::new("", format!("line {}", field.line), cause)
}
