//! Measures the partition on 250,000 cells, for 2 to 50 vehicles.
//!
//! `partition_figures GEOMETRY [OUT]` reads the `darp` and `coasts` folders of GEOMETRY, and writes regions to OUT.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;
use std::{env, fs};

use leadline_planning::Point;
use leadline_planning::fleet::{Claim, Grain, Opening, Partitioner};
use leadline_planning::geodesy::LocalFrame;
use leadline_planning::geometry::{Axis, Region, Shape, bounding_box};
use leadline_protocol::LatLon;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use serde_json::{Value, json};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const CELLS: usize = 250_000;
const FLEETS: [usize; 6] = [2, 3, 5, 10, 20, 50];

fn main() -> Result<()> {
    let mut folders = env::args_os().skip(1).map(PathBuf::from);
    let (geometry, out) = (folders.next().ok_or("usage: partition_figures GEOMETRY [OUT]")?, folders.next());
    let square = Region::inside_rings([block([0.0, 0.0], [500.0, 500.0])]);
    let holes = (0..9).map(|hole| [50.0 + 150.0 * f64::from(hole % 3), 60.0 + 140.0 * f64::from(hole / 3)]);
    let mut grounds = vec![
        ("u_shape".to_owned(), square.without_rings([block([150.0, 150.0], [200.0, 350.0])]), None),
        ("nine_holes".to_owned(), square.without_rings(holes.map(|corner| block(corner, [100.0, 80.0]))), None),
    ];
    for (name, file) in files(&geometry.join("darp"))? {
        let (ground, claims) = darp(&file).ok_or_else(|| format!("{name} is not a DARP grid"))?;
        grounds.push((format!("darp_{name}"), ground, Some(claims)));
    }
    for (name, file) in files(&geometry.join("coasts"))? {
        grounds.push((name, coast(&file)?, None));
    }

    println!("| Ground | Partitions | Regions in pieces | Worst miss of a share, % | Mean time, s | Longest time, s |");
    println!("|---|---|---|---|---|---|");
    for (name, ground, given) in grounds {
        let fleets = FLEETS.into_iter().flat_map(|count| fleets(&ground, count));
        let (mut in_pieces, mut worst, mut times_s) = (0, 0.0_f64, Vec::new());
        for (kind, claims) in given.map(|claims| ("given", claims)).into_iter().chain(fleets) {
            let began_s = clock_s();
            let grain = Grain { axis: Axis::from_heading_deg(90.0), cells: CELLS, spacing_m: None, stretch: 1.0 };
            let regions = Partitioner::new(&ground, grain).divide(&claims, Opening::Grown, 1);
            times_s.push(clock_s() - began_s);
            let per_share_m2 = ground.area_m2() / claims.iter().map(|claim| claim.share).sum::<f64>();
            for (region, claim) in regions.iter().zip(&claims) {
                in_pieces += usize::from(region.shapes().len() != 1);
                worst = worst.max((region.area_m2() / (claim.share * per_share_m2) - 1.0).abs());
            }
            if let Some(out) = &out {
                fs::write(out.join(format!("{name}-{kind}-{}.geojson", claims.len())), to_geojson(&regions, &claims))?;
            }
        }
        let (count, longest_s) = (times_s.len(), times_s.iter().copied().fold(0.0, f64::max));
        let mean_s = times_s.iter().sum::<f64>() / count as f64;
        println!("| {name} | {count} | {in_pieces} | {:.2} | {mean_s:.2} | {longest_s:.2} |", 100.0 * worst);
    }
    Ok(())
}

/// This thread's processor time on Linux, which other work on the machine does not stretch. Elsewhere, the time of day.
fn clock_s() -> f64 {
    let running_ns = || fs::read_to_string("/proc/thread-self/schedstat").ok()?.split(' ').next()?.parse::<f64>().ok();
    running_ns().map_or_else(|| UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64(), |running_ns| running_ns / 1e9)
}

/// Equal vehicles at random starts, as in the paper, and vehicles of three speeds at one ship.
fn fleets(ground: &Region, count: usize) -> [(&'static str, Vec<Claim>); 2] {
    let mut random = Pcg64Mcg::seed_from_u64(count as u64);
    let [low, high] = bounding_box(ground.points()).unwrap_or_default();
    let anywhere = || Point::new(random.random_range(low.x..high.x), random.random_range(low.y..high.y));
    let starts: Vec<Point> = std::iter::repeat_with(anywhere).filter(|&at| ground.contains(at)).take(count).collect();
    let spread = starts.iter().map(|&start| Claim { share: 1.0, start: Some(start) });
    let together = (0..count).map(|vehicle| Claim { share: [1.0, 1.5, 2.0][vehicle % 3], start: Some(starts[0]) });
    [("spread", spread.collect()), ("together", together.collect())]
}

fn block([x, y]: [f64; 2], [width, height]: [f64; 2]) -> [Point; 4] {
    [[x, y], [x + width, y], [x + width, y + height], [x, y + height]].map(Point::from)
}

fn files(folder: &Path) -> Result<Vec<(String, Value)>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).map_err(|error| format!("{}: {error}", folder.display()))? {
        let path = entry?.path();
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        files.push((name, serde_json::from_slice(&fs::read(path)?)?));
    }
    files.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(files)
}

fn darp(file: &Value) -> Option<(Region, Vec<Claim>)> {
    let (columns, rows) = (file["cols"].as_f64()?, file["rows"].as_f64()?);
    let corners = |key: &str| {
        let cells = file[key].as_array()?.iter().filter_map(Value::as_f64);
        Some(cells.map(|cell| [cell % columns, (cell / columns).floor()]))
    };
    let obstacles = corners("obstacles")?.map(|corner| block(corner, [1.0; 2]));
    let claim = |(vehicle, [x, y]): (usize, [f64; 2])| Claim {
        share: file["portions"][vehicle].as_f64().unwrap_or(1.0),
        start: Some(Point::new(x + 0.5, y + 0.5)),
    };
    let ground = Region::inside_rings([block([0.0; 2], [columns, rows])]).without_rings(obstacles);
    Some((ground, corners("starts")?.enumerate().map(claim).collect()))
}

fn coast(file: &Value) -> Result<Region> {
    let rings: Vec<Vec<[f64; 2]>> = serde_json::from_value(file["features"][0]["geometry"]["coordinates"].clone())?;
    let &[lon, lat] = rings.iter().flatten().next().ok_or("a coast has no outline")?;
    let frame = LocalFrame::new(LatLon::new(lat, lon));
    let mut rings =
        rings.iter().map(|ring| ring.iter().map(|&[lon, lat]| frame.to_local(LatLon::new(lat, lon))).collect());
    Ok(Region::from_shapes(&[Shape { outline: rings.next().unwrap_or_default(), holes: rings.collect() }]))
}

/// In metres.
fn to_geojson(regions: &[Region], claims: &[Claim]) -> String {
    let closed = |ring: &Vec<Point>| Vec::from_iter(ring.iter().chain(ring.first()).map(|at| [at.x, at.y]));
    let feature = |(region, claim): (&Region, &Claim)| {
        let polygons = Vec::from_iter(region.shapes().iter().map(|shape| Vec::from_iter(shape.rings().map(closed))));
        json!({
            "type": "Feature",
            "properties": {"role": "region", "share": claim.share, "start": claim.start.map(|at| [at.x, at.y])},
            "geometry": {"type": "MultiPolygon", "coordinates": polygons},
        })
    };
    json!({"type": "FeatureCollection", "features": Vec::from_iter(regions.iter().zip(claims).map(feature))})
        .to_string()
}
