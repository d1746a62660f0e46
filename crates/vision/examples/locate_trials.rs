//! The figures of docs/locating.md: `locate_trials IMAGERY [SURVEY OTHER_SURVEY]`, where the surveys are two flights of
//! `make_survey.py` over one picture.

use std::{collections::HashMap, error::Error, fs, path::Path, time::Instant};

use image::{Rgb, RgbImage, imageops};
use leadline_vision::{
    picture,
    places::{Locator, Map, Offset, Place, View},
};
use nalgebra::{Point2, Rotation2, Vector2};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let imagery = Path::new(arguments.first().ok_or("give the folder of imagery")?);
    let strangers = views(&pictures(&imagery.join("funie"))?);
    corridor(&imagery.join("corridor"), &strangers)?;
    alternate_frames("aqualoc", &imagery.join("aqualoc/frames"), &strangers)?;
    alternate_frames("skerki", &imagery.join("skerki/frames"), &strangers)?;
    if let [_, first, second] = arguments.as_slice() {
        survey(Path::new(first), Path::new(second), &strangers)?;
    }
    Ok(())
}

fn pictures(folder: &Path) -> Result<Vec<RgbImage>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    let mut found = Vec::new();
    for path in paths {
        match path.is_dir() {
            true => found.extend(pictures(&path)?),
            false => found.extend(picture::decode(&fs::read(path)?)),
        }
    }
    Ok(found)
}

fn views(pictures: &[RgbImage]) -> Vec<View> {
    pictures.iter().map(|picture| View::of(picture, None)).collect()
}

fn run<'a>(locator: &mut Locator, frames: impl IntoIterator<Item = &'a View>) -> Vec<Option<Place>> {
    locator.forget();
    frames.into_iter().map(|frame| locator.locate(frame)).collect()
}

fn is_near(place: &Option<Place>, truth: usize, range: usize) -> bool {
    place.as_ref().is_some_and(|place| place.view.abs_diff(truth) <= range)
}

fn false_places(locator: &mut Locator, strangers: &[View]) {
    let places: Vec<Place> = run(locator, strangers).into_iter().flatten().collect();
    let measured = places.iter().filter(|place| place.offset.is_some()).count();
    println!("  {} unrelated pictures: {} given a view, {measured} an offset", strangers.len(), places.len());
}

fn corridor(set: &Path, strangers: &[View]) -> Result<()> {
    let (map, frames) = (views(&pictures(&set.join("ref"))?), views(&pictures(&set.join("query"))?));
    let (mut locator, count) = (Locator::new(Map::new(map.clone())), frames.len());
    println!("corridor: {count} views in {} locations", locator.map().locations().len());
    let score = |name: &str, locator: &mut Locator, frames: &[View], order: Vec<usize>| {
        let places = run(locator, order.iter().map(|&at| &frames[at]));
        let right = places.iter().zip(&order).filter(|&(place, &at)| is_near(place, at, 2)).count();
        let none = places.iter().filter(|place| place.is_none()).count();
        println!("  {name}: {:.0}% in range, {none} with no view", 100.0 * right as f64 / order.len() as f64);
    };
    score("as taken", &mut locator, &frames, (0..count).collect());
    score("backwards", &mut locator, &frames, (0..count).rev().collect());
    score("twice as fast", &mut locator, &frames, (0..count).step_by(2).collect());
    let uneven = (0..count).flat_map(|at| vec![at; [1, 0, 1, 3, 1, 1, 0, 0, 2, 1, 1][at % 11]]);
    score("stopping and starting", &mut locator, &frames, uneven.collect());
    score("runs exchanged", &mut Locator::new(Map::new(frames.clone())), &map, (0..count).collect());

    let black = vec![View::of(&RgbImage::from_pixel(160, 120, Rgb([8; 3])), None); 3];
    let starts = (15..100).step_by(7);
    for (name, covers) in [("black", &black[..]), ("other pictures", &strangers[..3])] {
        let held = starts.clone().map(|at| {
            let places = run(&mut locator, frames[at - 15..at].iter().chain(covers).chain([&frames[at + 3]]));
            (0..4).filter(|step| is_near(&places[15 + step], at + step, 2)).count()
        });
        println!("  three frames of {name}, and the next: {} of {} in range", held.sum::<usize>(), 4 * starts.len());
    }
    let mut delays: Vec<usize> = starts
        .map(|at| {
            let to = (at + 40) % 95;
            let places = run(&mut locator, frames[at - 15..at].iter().chain(&frames[to..to + 15]));
            1 + (0..15).position(|step| is_near(&places[15 + step], to + step, 2)).unwrap_or(99)
        })
        .collect();
    delays.sort_unstable();
    println!("  moved: back in range at frame {delays:?}");
    false_places(&mut locator, strangers);
    Ok(())
}

/// The even frames are the map, and each odd one belongs beside it.
fn alternate_frames(name: &str, folder: &Path, strangers: &[View]) -> Result<()> {
    let all = views(&pictures(folder)?);
    let mut locator = Locator::new(Map::new(all.iter().step_by(2).cloned().collect()));
    let places = run(&mut locator, all.iter().skip(1).step_by(2));
    let is_beside = |(at, place): &(usize, &Option<Place>)| is_near(place, *at, 0) || is_near(place, at + 1, 0);
    let (beside, others): (Vec<_>, Vec<_>) = places.iter().enumerate().partition(is_beside);
    let none = others.iter().filter(|(_, place)| place.is_none()).count();
    let measured = others.iter().filter(|(_, place)| place.as_ref().is_some_and(|it| it.offset.is_some())).count();
    println!(
        "{name}: of {}, {} at the frame before or after, {measured} matched to another, {none} with no view",
        places.len(),
        beside.len()
    );
    false_places(&mut locator, strangers);
    Ok(())
}

/// Each frame's middle in metres, its heading, and the width of its ground.
fn truth(survey: &Path) -> Result<Vec<(Point2<f64>, f64, f64)>> {
    let rows = |file: &str| -> Result<Vec<HashMap<String, f64>>> {
        let text = fs::read_to_string(survey.join(file))?;
        let names = || text.lines().take(1).flat_map(|header| header.split(',')).map(str::to_owned);
        let numbers = |line: &str| line.split(',').map(|cell| cell.parse().unwrap_or(f64::NAN)).collect::<Vec<_>>();
        Ok(text.lines().skip(1).map(|line| names().zip(numbers(line)).collect()).collect())
    };
    let swath = 2.0 * 30.0_f64.to_radians().tan();
    let rows = rows("truth.csv")?.into_iter().zip(rows("nav.csv")?);
    Ok(rows
        .map(|(at, nav)| (Point2::new(at["east_m"], at["north_m"]), nav["heading_deg"], swath * nav["altitude_m"]))
        .collect())
}

fn survey(first: &Path, second: &Path, strangers: &[View]) -> Result<()> {
    let (map, frames) = (pictures(&first.join("frames"))?, pictures(&second.join("frames"))?);
    let (mapped, flown, began) = (truth(first)?, truth(second)?, Instant::now());
    // Every other frame, so that half of the second flight's fall between views.
    let mut locator = Locator::new(Map::new(map.iter().step_by(2).map(|picture| View::of(picture, None)).collect()));
    println!("survey: {} views mapped in {:.1} s", locator.map().len(), began.elapsed().as_secs_f64());
    let mut scattered: Vec<usize> = (0..frames.len()).collect();
    scattered.sort_by_key(|at| at * 7919 % 1009);
    for (name, order) in [("in order", (0..frames.len()).collect()), ("shuffled and turned", scattered)] {
        let began = Instant::now();
        let turned = |at: usize| if name == "in order" { frames[at].clone() } else { imageops::rotate90(&frames[at]) };
        let places = run(&mut locator, &order.iter().map(|&at| View::of(&turned(at), None)).collect::<Vec<_>>());
        let each_ms = 1000.0 * began.elapsed().as_secs_f64() / order.len() as f64;
        let error_m = |(place, &at): (&Option<Place>, &usize)| {
            let Some(Place { view, offset: Some(Offset::Flat(flat)), .. }) = place else { return None };
            let ((middle, heading_deg, width_m), centre) = (mapped[2 * view], flat.centre());
            let shift_m = Vector2::new(centre.x - 0.5, 0.75 * (0.5 - centre.y)) * width_m;
            Some((middle + Rotation2::new(-heading_deg.to_radians()) * shift_m - flown[at].0).norm())
        };
        let mut errors_m: Vec<f64> = places.iter().zip(&order).filter_map(error_m).collect();
        errors_m.sort_by(f64::total_cmp);
        let (median_m, worst_m) = (errors_m.get(errors_m.len() / 2).ok_or("no fix")?, errors_m[errors_m.len() - 1]);
        let (fixes, count) = (errors_m.len(), order.len());
        println!(
            "  {name}: {fixes} of {count} fixed, median {median_m:.3} m, worst {worst_m:.3} m, {each_ms:.0} ms each"
        );
    }
    false_places(&mut locator, strangers);
    Ok(())
}
