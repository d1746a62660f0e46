//! `leadline mosaic`, run as a user runs it, and the files that it exports.

use std::{collections::HashMap, fs, path::Path, process::Command};

use image::{Rgb, RgbImage, RgbaImage};
use leadline::export::{self, Format, Ground, Scene};
use leadline_formats::projection::Projection;
use leadline_planning::{Point, Vector, geodesy::LocalFrame};
use leadline_protocol::LatLon;
use leadline_sim::{
    camera::{Camera, Shot},
    seabed::{Reef, Seabed},
};
use leadline_vision::{Placement, mosaic::Lighting};
use sqlx::{ConnectOptions, sqlite::SqliteConnectOptions};
use tempfile::TempDir;

const CAMERA: Camera = Camera { width_px: 320, height_px: 240, fov_deg: 60.0 };
const ALTITUDE_M: f64 = 3.0;
const FRAMES: usize = 16;

/// North over the wreck and back, with half of each pass seen again.
fn truth(index: usize) -> Point {
    let (pass, step) = (index / 8, if index < 8 { index } else { 15 - index });
    Point::new(38.0 + 1.5 * pass as f64, 14.0 + 0.7 * step as f64)
}

fn drift_m(index: usize) -> Vector {
    Vector::new(0.008, -0.006) * index as f64
}

/// Has `frames/1.png` and on, and `nav.csv` with `offset_m` added to its drifting metres.
fn dive(offset_m: Vector) -> TempDir {
    let (folder, seabed) = (tempfile::tempdir().unwrap(), Seabed::Reef(Reef::new(1)));
    fs::create_dir(folder.path().join("frames")).unwrap();
    let mut navigation = "file,time_s,east_m,north_m,heading_deg,altitude_m\n".to_owned();
    for index in 0..FRAMES {
        let position = truth(index);
        let shot = Shot { position, heading_rad: 0.0, altitude_m: ALTITUDE_M, time_s: 0.0, noise_seed: index as u64 };
        CAMERA.render(&seabed, &shot).save(folder.path().join(format!("frames/{}.png", index + 1))).unwrap();
        let reckoned = position + drift_m(index) + offset_m;
        navigation += &format!("{}.png,{},{},{},0,{ALTITUDE_M}\n", index + 1, 2 * index, reckoned.x, reckoned.y);
    }
    fs::write(folder.path().join("nav.csv"), navigation).unwrap();
    folder
}

/// Standard output and standard error, or the latter as the error.
fn mosaic(folder: &Path, flags: &str) -> Result<(String, String), String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_leadline"));
    let output = command.current_dir(folder).args(["mosaic", "-o", "out"]).args(flags.split(' ')).output().unwrap();
    let [out, error] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    if output.status.success() { Ok((out, error)) } else { Err(error) }
}

fn table(folder: &Path, name: &str) -> Vec<HashMap<String, String>> {
    csv::Reader::from_path(folder.join("out").join(name)).unwrap().deserialize().map(Result::unwrap).collect()
}

fn centres(folder: &Path) -> Vec<Point> {
    let centre = |tile: &HashMap<String, String>| {
        let [a, b, c, d, e, f] = ["a", "b", "c", "d", "e", "f"].map(|key| tile[key].parse::<f64>().unwrap());
        Point::new(a * 160.0 + b * 120.0 + c, d * 160.0 + e * 120.0 + f)
    };
    table(folder, "tiles.csv").iter().map(centre).collect()
}

#[test]
fn drifting_navigation_is_corrected_and_keeps_its_own_metres() {
    let utm_m = Vector::new(500_000.0, 5_178_000.0);
    for (offset_m, flags) in [(Vector::zeros(), ""), (utm_m, ""), (utm_m, " --epsg 32755 --mbtiles --refine")] {
        let folder = dive(offset_m);
        let (out, _) = mosaic(folder.path(), &format!("frames --nav nav.csv --fov 60{flags}")).unwrap();
        assert!(out.contains("Placed 16 of 16 frames") && out.contains("frames/s"), "{out}");
        let centres = centres(folder.path());
        assert!((centres[0] - truth(0) - offset_m).norm() < 0.15, "{}", centres[0]);
        let error_m = ((centres[15] - centres[0]) - (truth(15) - truth(0))).norm();
        assert!(error_m < drift_m(15).norm() / 3.0, "{error_m} m with{flags}");
        assert!(
            table(folder.path(), "links.csv").iter().any(|link| link["kind"] == "side" && link["rejected"] == "false")
        );

        // 5 m by 7.5 m at 10.8 mm a pixel.
        let (width_px, height_px) = image::image_dimensions(folder.path().join("out/mosaic.png")).unwrap();
        assert!((450..475).contains(&width_px) && (685..710).contains(&height_px), "{width_px} by {height_px}");
        assert!(folder.path().join("out/mosaic.tif").is_file());
        assert_eq!(folder.path().join("out/mosaic.mbtiles").is_file(), !flags.is_empty());
    }
}

#[test]
fn without_navigation_frames_are_placed_in_pixels_with_y_down() {
    let folder = dive(Vector::zeros());
    fs::write(folder.path().join("frames/broken.jpg"), "not a picture").unwrap();
    let (out, error) = mosaic(folder.path(), "frames").unwrap();
    assert!(out.contains("Placed 16 of 17") && error.contains("--refine"), "{out}{error}");
    assert!(table(folder.path(), "unplaced.csv")[0]["reason"].contains("neither a JPEG nor a PNG"));
    let (centres, pixel_m) = (centres(folder.path()), CAMERA.swath_m(ALTITUDE_M) / 320.0);
    let expected_px = Vector::new(1.5, -4.9) / pixel_m;
    assert!((centres[8] - centres[0] - expected_px).norm() < 10.0, "{}", centres[8] - centres[0]);
}

#[test]
fn what_cannot_be_placed_is_listed_with_its_reason_and_names_stay_text() {
    let folder = dive(Vector::zeros());
    let path = |name: &str| folder.path().join(name);
    fs::write(path("frames/2.png"), &fs::read(path("frames/2.png")).unwrap()[..5000]).unwrap();
    fs::remove_file(path("frames/3.png")).unwrap();
    fs::copy(path("frames/1.png"), path("frames/=SUM(1,2).png")).unwrap();
    let navigation = fs::read_to_string(path("nav.csv")).unwrap();
    fs::write(path("nav.csv"), navigation.replacen(",0,3\n5.png", ",0,\n5.png", 1) + "1.png,99,0,0,0,3\n").unwrap();

    let (out, error) = mosaic(folder.path(), "frames --nav nav.csv --no-pictures").unwrap();
    assert!(out.contains("Placed 13 of 17") && error.contains("second row") && error.contains("60 degrees"), "{error}");
    let unplaced = table(folder.path(), "unplaced.csv");
    let expected =
        [("2.png", "corrupt"), ("3.png", "not in the folder"), ("4.png", "no altitude"), ("./=SUM(1,2).png", "no row")];
    assert_eq!(unplaced.len(), expected.len());
    for (row, (file, reason)) in unplaced.iter().zip(expected) {
        assert!(row["file"] == file && row["reason"].contains(reason) && error.contains(reason), "{row:?}");
    }
    assert!(!path("out/mosaic.png").exists());

    for (flags, cause) in [
        ("absent", "absent"),
        ("out", "no JPEG or PNG"),
        ("frames --nav absent.csv", "absent.csv"),
        ("frames --nav nav.csv --mbtiles", "--origin"),
        ("frames --nav nav.csv --epsg 4326", "EPSG 4326"),
        ("frames --nav nav.csv --fov 200", "1 to 179"),
        ("frames --nav nav.csv --resolution 1e-9", "coarser resolution"),
    ] {
        let error = mosaic(folder.path(), flags).unwrap_err();
        assert!(error.contains(cause), "{flags}: {error}");
    }
}

/// Two frames of 4 m a side about `origin`, with their north-east quarters red. The one on top cannot be read.
fn export_square(origin: LatLon, format: Format, pixel_size: f64, path: &Path) -> anyhow::Result<()> {
    let corners = [(-2.0, 2.0), (2.0, 2.0), (2.0, -2.0), (-2.0, -2.0)].map(|(x, y)| Point::new(x, y));
    let frames = vec![(Placement::from_corners(corners).unwrap(), Lighting::default()); 2];
    let picture = RgbImage::from_fn(200, 200, |x, y| Rgb(if x >= 100 && y < 100 { [255, 0, 0] } else { [0, 0, 255] }));
    let (ground, load) = (Ground::Earth(LocalFrame::new(origin)), &mut |index| (index == 1).then(|| picture.clone()));
    let mut scene = Scene { frames: &frames, ground, load, pixel_size, name: "O'Hara reef" };
    export::write(&mut scene, format, path, &mut |share| assert!((0.0..=1.0).contains(&share)))
}

const ORIGINS: [LatLon; 2] = [LatLon::new(-43.54, 147.28), LatLon::new(71.0, 179.999_999)];
/// Metres east and north, and the colour there.
const PROBES: [([f64; 2], [u8; 4]); 3] =
    [([0.1, 0.1], [255, 0, 0, 255]), ([-0.1, 0.1], [0, 0, 255, 255]), ([1.0, -0.1], [0, 0, 255, 255])];

#[test]
fn a_geotiff_shows_the_ground_at_its_utm_coordinates() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("square.tif");
    for (origin, epsg) in ORIGINS.into_iter().zip([32755, 32660]) {
        export_square(origin, Format::GeoTiff, 0.01, &path).unwrap();
        let mut tiff = tiff::decoder::Decoder::new(fs::File::open(&path).unwrap()).unwrap();
        assert_eq!(tiff.get_tag_u16_vec(tiff::tags::Tag::GeoKeyDirectoryTag).unwrap().last(), Some(&epsg));
        let tie = tiff.get_tag_f64_vec(tiff::tags::Tag::ModelTiepointTag).unwrap();
        let (width_px, height_px) = tiff.dimensions().unwrap();
        let tiff::decoder::DecodingResult::U8(bytes) = tiff.read_image().unwrap() else { panic!("not bytes") };
        let picture = RgbaImage::from_raw(width_px, height_px, bytes).unwrap();
        for (at, colour) in PROBES {
            let place = LocalFrame::new(origin).to_lat_lon(at.into());
            let [east_m, north_m] = Projection::from_epsg(epsg.into()).unwrap().to_grid(place).unwrap();
            assert_eq!(picture[(((east_m - tie[3]) / 0.01) as u32, ((tie[4] - north_m) / 0.01) as u32)].0, colour);
        }
    }
}

#[test]
fn mbtiles_have_every_zoom_level_and_show_the_ground_in_its_place() {
    let folder = tempfile::tempdir().unwrap();
    let (path, runtime) = (folder.path().join("square.mbtiles"), tokio::runtime::Runtime::new().unwrap());
    for origin in ORIGINS {
        export_square(origin, Format::MbTiles, 0.01, &path).unwrap();
        let mut database = runtime.block_on(SqliteConnectOptions::new().filename(&path).connect()).unwrap();
        let query = sqlx::query_as("SELECT zoom_level, tile_column, tile_row, tile_data FROM tiles");
        let tiles: Vec<(i32, u32, u32, Vec<u8>)> = runtime.block_on(query.fetch_all(&mut database)).unwrap();
        let query = sqlx::query_as::<_, (String, String)>("SELECT name, value FROM metadata");
        let metadata: HashMap<_, _> = runtime.block_on(query.fetch_all(&mut database)).unwrap().into_iter().collect();
        runtime.block_on(sqlx::Connection::close(database)).unwrap();
        let max_zoom: i32 = metadata["maxzoom"].parse().unwrap();
        assert_eq!(metadata["name"], "O'Hara reef");
        assert!((0..=max_zoom).all(|zoom| tiles.iter().any(|tile| tile.0 == zoom)));
        for ((at, colour), zoom) in PROBES.into_iter().flat_map(|probe| [(probe, max_zoom), (probe, max_zoom - 1)]) {
            let LatLon { lat, lon } = LocalFrame::new(origin).to_lat_lon(at.into());
            let up = 0.5 + lat.to_radians().sin().atanh() / std::f64::consts::TAU;
            let [x, y] = [0.5 + lon / 360.0, up].map(|share| (share * 256.0 * 2_f64.powi(zoom)) as u64);
            let tile = tiles.iter().find(|tile| (tile.0, tile.1.into(), tile.2.into()) == (zoom, x / 256, y / 256));
            let picture = image::load_from_memory(&tile.unwrap().3).unwrap().into_rgba8();
            assert_eq!(picture[((x % 256) as u32, 255 - (y % 256) as u32)].0, colour);
        }
    }
}

#[test]
fn a_failed_export_leaves_the_earlier_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mosaic");
    fs::write(&path, "earlier").unwrap();
    for format in [Format::GeoTiff, Format::Png] {
        assert!(format!("{:#}", export_square(ORIGINS[0], format, 1e-7, &path).unwrap_err()).contains("coarser"));
    }
    let error = export_square(LatLon::new(89.0, 0.0), Format::MbTiles, 0.01, &path).unwrap_err();
    assert!(format!("{error:#}").contains("85 degrees"));
    assert_eq!((fs::read_dir(folder.path()).unwrap().count(), fs::read(&path).unwrap()), (1, b"earlier".to_vec()));
}
