//! Base maps from files and from a mission's mosaic.

use std::{fs, path::Path};

use leadline_protocol::LatLon;
use serde_json::{Value, json};
use sqlx::{ConnectOptions, Connection};

use crate::rig::{Rig, eventually};

pub fn png(shade: u8) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    image::GrayImage::from_pixel(8, 8, [shade].into()).write_to(&mut bytes, image::ImageFormat::Png).unwrap();
    bytes.into_inner()
}

/// The status, the level and the picture.
pub fn tile(rig: &Rig, map: &Value, address: &str) -> (u16, Option<u32>, Vec<u8>) {
    let answer = rig.request("GET", &format!("/api/v1{}/tiles/{address}", path_of(map)), &[], "");
    let zoom = answer.headers().get("tile-zoom").map(|zoom| zoom.to_str().unwrap().parse().unwrap());
    (answer.status().as_u16(), zoom, answer.into_body())
}

pub fn path_of(map: &Value) -> String {
    format!("/base-maps/{}", map["id"].as_str().unwrap_or_else(|| panic!("{map}")))
}

fn upload(rig: &Rig, name: &str, bytes: &[u8]) -> Value {
    let agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().new_agent();
    let url = format!("http://{}/api/v1/base-maps/files?name={name}", rig.address);
    agent.post(url).send(bytes).unwrap().body_mut().read_json().unwrap()
}

fn prepared(rig: &Rig, map: &Value) -> Value {
    let map = eventually("the base map", || Some(rig.get(&path_of(map))).filter(|map| map["stage"] != "preparing"));
    assert_eq!(map["stage"], "ready", "{map}");
    map
}

fn database(script: &str) -> Vec<u8> {
    let file = tempfile::NamedTempFile::new().unwrap();
    let picture: String = png(7).iter().map(|byte| format!("{byte:02x}")).collect();
    let script = sqlx::AssertSqlSafe(script.replace("PICTURE", &format!("x'{picture}'")));
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let mut db = sqlx::sqlite::SqliteConnectOptions::new().filename(file.path()).connect().await.unwrap();
        sqlx::raw_sql(script).execute(&mut db).await.unwrap();
        db.close().await.unwrap();
    });
    fs::read(file).unwrap()
}

fn colour_at(rig: &Rig, map: &Value, place: LatLon) -> [u8; 4] {
    let zoom = map["max_zoom"].as_u64().unwrap();
    let shares = [0.5 + place.lon / 360.0, 0.5 - place.lat.to_radians().tan().asinh() / std::f64::consts::TAU];
    let [x, y] = shares.map(|share| (share * (256_u64 << zoom) as f64) as u64);
    match tile(rig, map, &format!("{zoom}/{}/{}", x / 256, y / 256)) {
        (204, ..) => [0; 4],
        (.., bytes) => image::load_from_memory(&bytes).unwrap().to_rgba8()[(x as u32 % 256, y as u32 % 256)].0,
    }
}

fn folders(rig: &Rig) -> usize {
    fs::read_dir(rig.data.path().join("base-maps")).unwrap().count()
}

const ONE_TILE: &str = "CREATE TABLE metadata (name, value);
    CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data); INSERT INTO tiles VALUES (2, 1, 3, PICTURE);";

#[test]
fn the_sample_mbtiles_open_or_name_their_cause() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data/formats/mbtiles");
    if !folder.exists() && std::env::var("CI").as_deref() != Ok("true") {
        return eprintln!("skipped: {} is missing", folder.display());
    }
    let rig = Rig::serve();
    let add = |name: &str| upload(&rig, name, &fs::read(folder.join(name)).unwrap());
    let world = add("geography-class-png.mbtiles");
    assert_eq!((&world["min_zoom"], &world["max_zoom"]), (&json!(0), &json!(1)), "{world}");
    assert_eq!(image::load_from_memory(&tile(&rig, &world, "1/1/0").2).unwrap().width(), 256);
    let webp = rig.request("GET", &format!("/api/v1{}/tiles/0/0/0", path_of(&add("webp.mbtiles"))), &[], "");
    assert_eq!(webp.headers()["content-type"], "image/webp");
    let refusal = add("world_cities.mbtiles");
    assert!(refusal["error"].as_str().unwrap().starts_with("world_cities.mbtiles: it holds vector tiles"), "{refusal}");
}

#[test]
fn a_chart_is_served_from_the_north_renamed_kept_through_a_crash_and_deleted() {
    let mut rig = Rig::serve();
    let credit = "INSERT INTO metadata VALUES ('attribution', '<a href=\"x\">&copy; Port</a> <img src=x>office')";
    // Larger than any other request may be.
    let ballast = "CREATE TABLE ballast AS SELECT zeroblob(34000000);";
    let map = upload(&rig, "Harbour.mbtiles", &database(&format!("{ONE_TILE} {ballast} {credit}")));
    assert_eq!((&map["name"], &map["attribution"]), (&json!("Harbour"), &json!("© Port office")), "{map}");
    assert!(map["bounds"]["south"].as_f64().unwrap() > 66.0);
    assert_eq!(rig.call("PATCH", &path_of(&map), r#"{"name":" "}"#).0, 422);
    assert_eq!(rig.call("PATCH", &path_of(&map), r#"{"name":"North"}"#).0, 200);
    rig.crash_and_restart();
    assert_eq!(rig.column("/base-maps", "name"), ["North"]);
    assert_eq!(tile(&rig, &map, "2/1/0"), (200, Some(2), png(7)));
    assert_eq!(
        [tile(&rig, &map, "2/1/3").0, tile(&rig, &map, "9/130/5").0, tile(&rig, &map, "2/4/0").0],
        [204, 204, 400]
    );
    assert_eq!(tile(&rig, &map, "9/130/5?or_coarser=true"), (200, Some(2), png(7)));
    assert_eq!(rig.call("DELETE", &path_of(&map), "").0, 204);
    assert_eq!((tile(&rig, &map, "2/1/0").0, folders(&rig)), (404, 0));

    let upside_down = format!("{ONE_TILE} INSERT INTO metadata VALUES ('bounds', '-80,-80,-10,-70')");
    assert_eq!(tile(&rig, &upload(&rig, "xyz", &database(&upside_down)), "2/1/3").0, 200);
}

#[test]
fn a_file_that_is_no_chart_is_refused_with_its_cause_and_leaves_nothing() {
    let rig = Rig::serve();
    let view = |select: &str| {
        database(&format!("CREATE VIEW tiles (zoom_level, tile_column, tile_row, tile_data) AS {select}"))
    };
    let endless = "WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n) SELECT 0, i, 0, PICTURE FROM n";
    for (bytes, cause) in [
        (view(endless), "reading it was cut off"),
        (view("SELECT 0, 0, 0, zeroblob(900000000)"), "its tiles are computed"),
        (view("SELECT 0, 0, 0, '<script>'"), "its tiles are not PNG"),
        (view("SELECT 0, 0, 0, x'89504e470d0a1a0a0000000d494844520000ffff0000ffff'"), "its tiles are not PNG"),
        (view("SELECT 1, 2, 0, PICTURE"), "its tiles are not those of Web Mercator"),
        (view("SELECT 0, 0, 0, 0 WHERE 0"), "it holds no tiles"),
        (database("CREATE TABLE soundings (depth)"), "it is an SQLite database, but not MBTiles"),
        (database(ONE_TILE)[..5000].to_vec(), "it is damaged or cut short"),
        (b"II*\0 and nothing of a TIFF".to_vec(), "it is cut short"),
        (png(0), "it is neither"),
        (Vec::new(), "it is empty"),
    ] {
        let refusal = upload(&rig, "odd.mbtiles", &bytes).to_string();
        assert!(refusal.contains(&format!("odd.mbtiles: {cause}")), "{cause}: {refusal}");
    }
    assert_eq!((rig.get("/base-maps"), folders(&rig)), (json!([]), 0));
}

#[test]
fn a_geotiff_is_tiled_and_its_upload_removed() {
    let rig = Rig::serve();
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates/formats/samples/geotiff");
    let map = prepared(&rig, &upload(&rig, "dock.tif", &fs::read(samples.join("rgb-plain.tif")).unwrap()));
    let [red, green, blue, _] = colour_at(&rig, &map, LatLon::new(-43.542098164, 147.284323865));
    assert!(red.abs_diff(23) < 4 && green.abs_diff(29) < 5 && blue == 90, "{red} {green} {blue}");
    assert_eq!(fs::read_dir(rig.data.path().join(&path_of(&map)[1..])).unwrap().count(), 2);
}

#[test]
fn a_mosaic_lies_in_the_same_place_as_a_copy_and_as_either_export() {
    let rig = Rig::serve();
    let (mut boat, middle) = (rig.vehicle(), LatLon::new(13.19, -59.64));
    let mut picture = std::io::Cursor::new(Vec::new());
    let shade = |x: u32, y: u32| [[40, 100], [160, 220]][y as usize / 32][x as usize / 32];
    image::GrayImage::from_fn(64, 64, |x, y| [shade(x, y)].into())
        .write_to(&mut picture, image::ImageFormat::Png)
        .unwrap();
    let at = |north: f64, east: f64| LatLon::new(middle.lat + 1e-4 * north, middle.lon + 1e-4 * east);
    let corners = [at(1.0, -1.0), at(1.0, 1.0), at(-1.0, 1.0), at(-1.0, -1.0)];
    let frame = json!({ "type": "frame", "width_px": 64, "height_px": 64, "position": middle, "corners": corners });
    let record = serde_json::from_value(crate::rig::record(1, frame)).unwrap();
    let leadline_protocol::wire::Packet::Binary(bytes) =
        leadline_protocol::wire::encode_record(record, picture.get_ref()).unwrap()
    else {
        panic!("a frame is binary");
    };
    boat.0.send(bytes.into()).unwrap();
    boat.expect("ack");

    let export = |format| rig.request("GET", &format!("/api/v1/missions/m/mosaic/export?format={format}"), &[], "");
    let copy = rig.call("POST", "/base-maps", r#"{"kind":"mosaic","mission":"m"}"#).1;
    for map in [copy, upload(&rig, "mosaic.tif", export("geotiff").body()), upload(&rig, "m", export("mbtiles").body())]
    {
        let map = prepared(&rig, &map);
        for (north, east, expected) in [(1.0, -1.0, 40), (1.0, 1.0, 100), (-1.0, -1.0, 160), (-1.0, 1.0, 220)] {
            let [near, outside] = [0.1, 1.1].map(|reach| colour_at(&rig, &map, at(reach * north, reach * east)));
            assert!(near[0].abs_diff(expected) < 10 && outside[3] == 0, "{}: {near:?} {outside:?}", map["name"]);
        }
    }
    assert_eq!(rig.call("POST", "/base-maps", r#"{"kind":"mosaic","mission":"none"}"#).0, 404);
}
