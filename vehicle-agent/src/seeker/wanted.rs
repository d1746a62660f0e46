//! Looking for objects in one frame. The station searches stored missions in the same way.

use std::hash::{DefaultHasher, Hash, Hasher};

use base64::{Engine, engine::general_purpose::STANDARD};
use image::{RgbImage, codecs::jpeg::JpegEncoder, imageops};
use leadline_planning::{Point, geodesy::LocalFrame, seen::footprint};
use leadline_protocol::objects::{Find, SoughtObject};
use leadline_protocol::{FindId, Frame, LatLon, ObjectId, UnixMs, VehicleId};
use leadline_vision::objects::{Recognition, Scene, View, reduced};
use leadline_vision::{Placement, picture};

const THUMBNAIL_SIDE_PX: u32 = 128;
/// A find is passed from radio to radio, so a busy picture gives up quality to stay under this.
const THUMBNAIL_BYTES: usize = 5_900;
const THUMBNAIL_QUALITIES: [u8; 5] = [75, 60, 45, 30, 10];
/// Of the object's size, on each side.
const THUMBNAIL_MARGIN: f64 = 0.2;

/// An object with the features of its views.
pub struct Wanted {
    pub id: ObjectId,
    name: String,
    views: Vec<View>,
}

impl Wanted {
    /// The error names the object and the view.
    pub fn new(object: &SoughtObject) -> Result<Self, String> {
        let view = |text: &String| {
            let bytes = STANDARD.decode(text).map_err(|error| format!("it is not base64 ({error})"))?;
            View::new(&picture::decode(&bytes).map_err(|error| error.to_string())?).map_err(|error| error.to_string())
        };
        let views = (1..).zip(&object.views).map(|(number, text)| {
            view(text).map_err(|cause| format!("Cannot use view {number} of \"{}\": {cause}.", object.name))
        });
        Ok(Self { id: object.id.clone(), name: object.name.clone(), views: views.collect::<Result<_, _>>()? })
    }
}

/// A find for each appearance of each object. The same frame always gives the same ids.
pub fn look(wanted: &[Wanted], picture: &RgbImage, frame: &Frame, by: &VehicleId, time_ms: UnixMs) -> Vec<Find> {
    let scene = Scene::new(picture);
    let mut finds = Vec::new();
    for object in wanted {
        for (index, seen) in scene.recognise(&object.views).iter().enumerate() {
            let mut hasher = DefaultHasher::new();
            (by, time_ms, &object.id, index).hash(&mut hasher);
            let (place, size_m) = on_seabed(seen, picture, frame).unzip();
            finds.push(Find {
                id: FindId::from_bits(hasher.finish()),
                object: object.id.clone(),
                object_name: object.name.clone(),
                by: by.clone(),
                time_ms,
                place: place.or(frame.position),
                size_m,
                matches: seen.matches as u32,
                outline_px: seen.outline_px.map(|corner| [corner.x as f32, corner.y as f32]),
                thumbnail: STANDARD.encode(thumbnail(seen, picture)),
            });
        }
    }
    finds
}

/// The object's middle, and its longer side.
fn on_seabed(seen: &Recognition, picture: &RgbImage, frame: &Frame) -> Option<(LatLon, f64)> {
    let corners = footprint(frame)?;
    let local = LocalFrame::new(corners[0]);
    let placement = Placement::from_corners(corners.map(|corner| local.to_local(corner)))?;
    let (width, height) = (f64::from(picture.width()), f64::from(picture.height()));
    let ground = |at: Point| placement.to_ground(Point::new(at.x / width, at.y / height));
    let size_m = Placement::from_corners(seen.outline_px.map(ground))?.size().max();
    Some((local.to_lat_lon(ground(seen.centre_px)), size_m))
}

fn thumbnail(seen: &Recognition, picture: &RgbImage) -> Vec<u8> {
    let (low, high) =
        seen.outline_px.iter().fold((seen.centre_px, seen.centre_px), |(a, b), at| (a.inf(at), b.sup(at)));
    let margin = THUMBNAIL_MARGIN * (high - low).max();
    let [(left, width), (top, height)] = [(0, picture.width()), (1, picture.height())].map(|(axis, side_px)| {
        let first = ((low[axis] - margin) as u32).min(side_px - 1);
        (first, ((high[axis] + margin) as u32).clamp(first + 1, side_px) - first)
    });
    let cut = imageops::crop_imm(picture, left, top, width, height).to_image();
    let (small, mut bytes) = (reduced(&cut, THUMBNAIL_SIDE_PX), Vec::new());
    for quality in THUMBNAIL_QUALITIES {
        bytes = jpeg(&small, quality);
        if bytes.len() <= THUMBNAIL_BYTES {
            break;
        }
    }
    bytes
}

/// For a picture that is small enough for the format: under 65,536 pixels a side.
pub fn jpeg(picture: &RgbImage, quality: u8) -> Vec<u8> {
    let mut bytes = Vec::new();
    let _ = JpegEncoder::new_with_quality(&mut bytes, quality).encode_image(picture);
    bytes
}
