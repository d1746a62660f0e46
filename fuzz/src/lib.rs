//! Each target gives any bytes to a reader, and panics if what comes back could not be true.

use std::io::{self, Cursor};

use leadline_agent::{
    radio::{Base, DEFAULT_BAUD, Squeezer, enframe},
    runtime::FleetKey,
};
use leadline_formats::{
    calibration, exif,
    geotiff::{GeoTiff, TileSink},
    mavlink, navigation, program,
    sensors::{Lines, dvl, nmea, transmitter},
    shapes::{self, InputFile},
    track,
};
use leadline_protocol::{position::parse_position, shapes::ShapeFormat};

/// What fits in a frame. Nothing longer is ever framed.
const LONGEST_RADIO_BODY: usize = 193;

pub type Target = fn(&[u8]);

pub const TARGETS: [(&str, Target); 13] = [
    ("shapes", any_shapes),
    ("shapefile", shapefile),
    ("projection", projection),
    ("log", log),
    ("sensors", sensors),
    ("mavlink", |bytes| drop(mavlink::Scanner::default().scan(bytes))),
    ("radio", radio),
    ("exif", picture),
    ("geotiff", geotiff),
    ("navigation", navigation_table),
    ("position", position),
    ("calibration", |bytes| drop(calibration::read("camera.yaml", bytes))),
    ("program", |bytes| drop(program::read(bytes, "program.toml"))),
];

/// What is read can be written, or is refused in words.
fn check_shapes(files: &[InputFile]) {
    let Ok(set) = shapes::read_files(files) else { return };
    assert_eq!(shapes::check(&set), Ok(()));
    for format in ShapeFormat::ALL {
        if let Err(error) = shapes::write(&set, format, shapes::MISSION_ITEMS) {
            assert!(!error.cause.is_empty());
        }
    }
}

/// With no extension, the format is known by its content.
fn any_shapes(bytes: &[u8]) {
    check_shapes(&[InputFile { name: "file", bytes }]);
}

/// The attribute table is whatever follows the length that the main file's header gives.
fn shapefile(bytes: &[u8]) {
    let words = bytes.get(24..).and_then(|rest| rest.first_chunk()).map_or(0, |words| u32::from_be_bytes(*words));
    let (main, table) = bytes.split_at(bytes.len().min(2 * words as usize));
    check_shapes(&[InputFile { name: "a.shp", bytes: main }, InputFile { name: "a.dbf", bytes: table }]);
}

/// A shapefile of one point, on the grid that the bytes describe.
fn projection(bytes: &[u8]) {
    let mut main = [0; 128];
    for (at, word) in [(0, 9994), (24, 64), (100, 1), (104, 10)] {
        main[at..at + 4].copy_from_slice(&u32::to_be_bytes(word));
    }
    for (at, word) in [(28, 1000), (32, 1), (108, 1)] {
        main[at..at + 4].copy_from_slice(&u32::to_le_bytes(word));
    }
    main[112..].copy_from_slice([50.0, 40.0].map(f64::to_le_bytes).as_flattened());
    check_shapes(&[InputFile { name: "a.shp", bytes: &main }, InputFile { name: "a.prj", bytes }]);
}

fn log(bytes: &[u8]) {
    let Ok(track) = track::read("log", bytes) else { return };
    assert!(track.samples.iter().filter_map(|sample| sample.position).all(|place| place.is_on_earth()));
    assert_eq!(track::to_csv(&track).lines().count(), 1 + track.samples.len());
}

fn sensors(bytes: &[u8]) {
    let mut decoder = nmea::Decoder::default();
    for line in Lines::default().push(bytes) {
        for sentence in decoder.read(&line).into_iter().flatten() {
            assert!(sentence.heading_deg.is_none_or(|degrees| (0.0..=360.0).contains(&degrees)));
        }
        if let Ok(dvl::Report::Velocity { lock: Some(lock), .. }) = dvl::parse(&line) {
            assert!(lock.velocity_m_s.iter().all(|speed_m_s| speed_m_s.is_finite()));
        }
    }
    for protocol in [transmitter::Protocol::Sbus, transmitter::Protocol::Ibus, transmitter::Protocol::Crsf] {
        let frames = transmitter::Decoder::new(protocol).push(bytes);
        assert!(frames.iter().all(|frame| frame.pulses_us.len() == protocol.channels()));
    }
}

/// Without the key, nothing gets in, even with a right checksum. What does get in is then expanded.
fn radio(bytes: &[u8]) {
    let Ok(key) = FleetKey::new("a key that no input knows") else { return };
    let mut base = Base::new(key, DEFAULT_BAUD, 1);
    base.transmit(0, None);
    let body = &bytes[..bytes.len().min(LONGEST_RADIO_BODY)];
    assert!(base.receive(1, bytes).is_empty() && base.receive(2, &enframe(body)).is_empty());
    Squeezer::default().expand(bytes);
}

fn navigation_table(bytes: &[u8]) {
    navigation::read("nav.csv", bytes).ok();
    navigation::read_by_name("nav.csv", bytes).ok();
    navigation::read_by_time("nav.csv", bytes).ok();
}

fn picture(bytes: &[u8]) {
    let exif = exif::read(bytes);
    assert!(exif.position.is_none_or(|place| place.is_on_earth()));
    assert!(exif.fov_deg((640, 480)).is_none_or(|degrees| degrees > 0.0 && degrees < 180.0));
    exif.time_ms(exif.evident_zone_ms().unwrap_or(0));
}

/// Gives up after so many steps, as a small file may rightly unpack to a large chart.
struct FewTiles(u32);

impl TileSink for FewTiles {
    fn put(&mut self, [zoom, column, row]: [u32; 3], pixels: &[u8]) -> io::Result<()> {
        assert!(column.max(row) >> zoom == 0 && pixels.len() == 256 * 256 * 4);
        Ok(())
    }

    fn advance(&mut self, _done: f64) -> bool {
        self.0 = self.0.saturating_sub(1);
        self.0 > 0
    }
}

fn geotiff(bytes: &[u8]) {
    if let Ok(chart) = GeoTiff::open("chart.tif", Cursor::new(bytes)) {
        chart.tile(&mut Cursor::new(Vec::new()), |_| [255; 4], &mut FewTiles(4)).ok();
    }
}

fn position(bytes: &[u8]) {
    if let Ok(place) = parse_position(&String::from_utf8_lossy(bytes), None) {
        assert!(place.is_on_earth());
    }
}
