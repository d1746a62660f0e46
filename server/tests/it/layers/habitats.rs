//! The habitat map, from frames on the link to tiles and files.

use std::io::Cursor;

use leadline_formats::projection::Projection;
use leadline_planning::Point;
use leadline_protocol::{
    LatLon,
    habitat::{Habitats, Patch},
};
use serde_json::json;
use tiff::{decoder::Decoder, tags::Tag};

use super::{
    EILAT, NOTHING,
    seabeds::{sand, sponge, weed},
    site::{Site, get},
};

/// Sand from 0 to 12 m east, and weed from 20 to 32, both from 0 to 4 m north.
fn sand_and_weed(origin: LatLon) -> (Site, Habitats) {
    let mut site = Site::at(origin);
    for (id, east_m) in (1..).zip([2.0, 6.0, 10.0, 22.0, 26.0, 30.0]) {
        site.photograph(i64::from(id) * 1000, (east_m, 2.0), 0.0, &if id <= 3 { sand(id) } else { weed(id) });
    }
    let habitats = site.mapped();
    (site, habitats)
}

/// Merges each topic into the largest on its side, and returns those two: red sand and blue weed.
fn merge_into_two(site: &Site, habitats: &Habitats) -> [u8; 2] {
    let mut kept = [None; 2];
    for topic in &habitats.topics {
        let side = usize::from(site.local.to_local(topic.examples[0].place).x > 16.0);
        let edit = match *kept[side].get_or_insert(topic.id) {
            into if into != topic.id => json!({ "merged_into": into }),
            _ if side == 0 => json!({ "name": " =1+1, \"sand\" ", "colour": "#FF0000" }),
            _ => json!({ "name": "Algues brûlées", "colour": "#0000ff" }),
        };
        assert_eq!(site.call("PUT", &format!("habitats/topics/{}", topic.id), edit).0, 200);
    }
    kept.map(Option::unwrap)
}

fn hue([red, _, blue, alpha]: [u8; 4]) -> char {
    match (red > 150, blue > 150, alpha > 0) {
        (_, _, false) => ' ',
        (true, false, _) => 'r',
        (false, true, _) => 'b',
        _ => '?',
    }
}

#[test]
fn named_and_merged_topics_lie_where_their_seabed_does_and_outlast_a_restart() {
    for origin in [EILAT, LatLon::new(78.0, 179.9995)] {
        let (site, habitats) = sand_and_weed(origin);
        assert!((habitats.cell_m - 0.4).abs() < 0.01 && habitats.topics.is_sorted_by(|a, b| a.area_m2 >= b.area_m2));
        let [_, weed] = merge_into_two(&site, &habitats);
        let edited: Habitats = site.read("habitats");
        assert!(edited.revision > habitats.revision);
        assert!(edited.topics[..2].iter().all(|topic| (topic.area_m2 - 48.0).abs() < 6.0), "{:?}", edited.topics);
        assert!(edited.topics[2..].iter().all(|topic| topic.merged_into.is_some() && topic.examples.is_empty()));

        let site = site.restarted();
        let names = |habitats: &Habitats| {
            let mut names: Vec<_> = habitats.topics.iter().map(|it| (it.id, it.name.clone(), it.merged_into)).collect();
            names.retain(|name| edited.topics.iter().any(|topic| topic.id == name.0));
            names.sort();
            names
        };
        let restored: Habitats = site.read("habitats");
        assert_eq!((names(&restored), restored.waiting_frames), (names(&edited), 0));
        let along = |zoom, query: &str| {
            let mut map = site.map("habitats", zoom, query);
            String::from_iter([-1.0, 1.0, 11.0, 16.0, 21.0, 31.0, 33.0].map(|east_m| hue(map.colour(east_m, 2.0))))
        };
        for zoom in [18, 21, 28] {
            assert_eq!(along(zoom, ""), " rr bb ", "{zoom}");
        }
        assert_eq!(along(20, "until_ms=4000"), " rr b  ");
        assert_eq!(along(20, &format!("topic={weed}")), "    bb ");
        assert_eq!(site.map("habitats", 21, "").colour(6.0, -0.5), NOTHING);
        assert_ne!(site.map("habitats", 0, "").colour(6.0, 2.0), NOTHING);
        assert_eq!(site.map("habitats", 2, "").colour(9e6, 0.0), NOTHING);
    }
}

#[test]
fn more_like_this_finds_the_same_seabed_and_perplexity_lights_up_the_odd_one() {
    let (mut site, _) = sand_and_weed(EILAT);
    let LatLon { lat, lon } = site.local.to_lat_lon(Point::new(26.0, 2.0));
    let alike: Vec<Patch> = site.read(&format!("habitats/similar?lat={lat}&lon={lon}&limit=3"));
    assert!(alike.len() == 3 && alike.is_sorted_by(|a, b| a.score >= b.score));
    for patch in alike {
        assert!(site.local.to_local(patch.place).x > 20.0 && patch.time_ms == patch.frame * 1000);
        let path = patch.picture_url.split_once("/frames/").unwrap().1;
        let picture = image::load_from_memory(&get(&site.url(&format!("frames/{path}")), "").body).unwrap().into_rgb8();
        assert!(picture.pixels().all(|pixel| pixel[1] > pixel[0]), "it is not green");
    }

    let mut odd = sand(7);
    image::imageops::replace(&mut odd, &*image::imageops::crop_imm(&sponge(7), 0, 0, 58, 58), 67, 67);
    site.photograph(7000, (6.0, 6.0), 0.0, &odd);
    site.mapped();
    let mut map = site.map("perplexity", 21, "");
    let [usual, novel] = [2.0, 6.0].map(|north_m| map.colour(6.0, north_m));
    assert!(usual[3] > 0 && novel[0] > usual[0].saturating_add(60), "{usual:?} {novel:?}");
}

#[test]
fn the_exports_agree_with_the_map_and_keep_names_as_text() {
    let (site, habitats) = sand_and_weed(EILAT);
    let [sand, weed] = merge_into_two(&site, &habitats);
    let export = |query: &str| get(&site.url(&format!("habitats/export?{query}")), "").body;
    let rows = |query| csv::Reader::from_reader(Cursor::new(export(query))).into_records().map(Result::unwrap);
    let topics: Vec<_> = rows("format=csv&table=topics").collect();
    let sand_row = topics.iter().find(|row| row[0] == sand.to_string()).unwrap();
    assert_eq!([&sand_row[1], &sand_row[2]], ["'=1+1, \"sand\"", "#ff0000"]);

    let file = export("format=geotiff");
    let raster = Geotiff::read(&file);
    let (mut area_m2, mut agreeing, mut all) = (0.0, 0, 0);
    for row in rows("format=csv") {
        let place = LatLon::new(row[0].parse().unwrap(), row[1].parse().unwrap());
        if row[2] == weed.to_string() {
            assert_eq!(&row[3], "Algues brûlées");
        } else {
            area_m2 += row[4].parse::<f64>().unwrap();
        }
        (agreeing, all) = (agreeing + usize::from(raster.at(place).to_string() == row[2]), all + 1);
    }
    assert!((area_m2 - sand_row[3].parse::<f64>().unwrap()).abs() < 0.01);
    assert!(all > 500 && agreeing * 100 > all * 95, "{agreeing} of {all}");
    let at = |east_m| raster.at(site.local.to_lat_lon(Point::new(east_m, 2.0)));
    assert_eq!([1.0, 16.0, 31.0].map(at), [sand, 255, weed]);
}

/// The `tiff` crate reads the tags of a picture with a palette but not its pixels, so its one tile is inflated here.
struct Geotiff {
    corner_m: [f64; 2],
    pixel_m: f64,
    pixels: Vec<u8>,
}

impl Geotiff {
    fn read(file: &[u8]) -> Self {
        let mut tiff = Decoder::new(Cursor::new(file)).unwrap();
        assert!(tiff.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap().contains(&32636));
        assert_eq!(tiff.get_tag_ascii_string(Tag::GdalNodata).unwrap(), "255");
        let tie = tiff.get_tag_f64_vec(Tag::ModelTiepointTag).unwrap();
        let (start, mut pixels) = (tiff.get_tag_u64_vec(Tag::TileOffsets).unwrap()[0] as usize, Vec::new());
        std::io::copy(&mut flate2::read::ZlibDecoder::new(&file[start..]), &mut pixels).unwrap();
        for at in (0..pixels.len()).filter(|at| at % 256 > 0) {
            pixels[at] = pixels[at].wrapping_add(pixels[at - 1]);
        }
        Self { corner_m: [tie[3], tie[4]], pixel_m: tiff.get_tag_f64_vec(Tag::ModelPixelScaleTag).unwrap()[0], pixels }
    }

    fn at(&self, place: LatLon) -> u8 {
        let [east_m, north_m] = Projection::from_epsg(32636).unwrap().to_grid(place).unwrap();
        let [x, y] = [east_m - self.corner_m[0], self.corner_m[1] - north_m].map(|m| (m / self.pixel_m) as usize);
        self.pixels[y * 256 + x]
    }
}
