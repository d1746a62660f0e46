use leadline_vision::Placement;
use leadline_vision::habitat::HabitatMap;
use leadline_vision::topics::{CellKey, Rost, Settings, commonest, label_picture, topic_perplexity};
use leadline_vision::words::Word;
use nalgebra::Point2;
use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::exact_sampler;

const VOCABULARY: usize = 300;

/// Each of three kinds of ground has a hundred words of its own, and shares a fifth of what it shows with the rest.
fn word_of(kind: usize, random: &mut Pcg64Mcg) -> u16 {
    if random.random_bool(0.2) { random.random_range(0..300) } else { 100 * kind as u16 + random.random_range(0..100) }
}

/// Twelve by twelve cells in three bands.
fn bands() -> Vec<(CellKey, Vec<u16>)> {
    let mut random = Pcg64Mcg::seed_from_u64(1);
    (0..144)
        .map(|cell| ([cell % 12, cell / 12, 0], (0..40).map(|_| word_of(cell as usize / 48, &mut random)).collect()))
        .collect()
}

fn fitted(settings: Settings) -> Rost {
    let mut model = Rost::new(VOCABULARY, settings);
    model.observe(bands());
    (0..100).for_each(|_| model.sweep());
    model
}

#[test]
fn it_fits_as_well_as_an_exact_sampler() {
    let settings = |seed| Settings { topics: 20, seed, ..Settings::default() };
    let ours: f64 = (0..3).map(|seed| fitted(settings(seed)).perplexity()).sum();
    let exact: f64 = (0..3).map(|seed| exact_sampler::perplexity(&bands(), VOCABULARY, settings(seed), 100)).sum();
    assert!((ours / exact - 1.0).abs() < 0.02, "{ours} against {exact}");
}

#[test]
fn a_cell_takes_after_its_neighbours_in_space_and_time_and_no_others() {
    let mut model = Rost::new(VOCABULARY, Settings { topics: 1, ..Settings::default() });
    let keys = [[0, 0, 0], [1, 0, 0], [0, -1, 0], [0, 0, 1], [1, 1, 0], [0, 0, 2], [i32::MAX; 3]];
    model.observe((0..).zip(keys).map(|(power, key)| (key, vec![0; 1 << power])));
    assert_eq!(model.context([0, 0, 0]), [15.0]);
}

#[test]
fn inference_leaves_the_model_as_it_was_and_finds_the_odd_one_out() {
    let mut model = fitted(Settings { topics: 3, ..Settings::default() });
    let (totals, history) = (model.totals().to_vec(), model.context([5, 1, 0]));
    let [usual, odd] = [0, 143].map(|cell| bands()[cell].1.clone());
    let [usual_topics, odd_topics] = [&usual, &odd].map(|words| model.infer([40, 40, 0], words));
    assert_eq!((model.totals(), usual_topics.iter().sum::<f32>()), (&totals[..], 40.0));
    let [usual_surprise, odd_surprise] = [&usual_topics, &odd_topics].map(|topics| topic_perplexity(topics, &history));
    assert!(odd_surprise > 10.0 * usual_surprise, "{odd_topics:?} against {usual_topics:?}, after {history:?}");
    assert!(model.word_perplexity([5, 1, 0], &odd) > 2.0 * model.word_perplexity([5, 1, 0], &usual));
}

#[test]
fn a_long_mission_keeps_to_its_memory_and_its_topics_keep_their_meaning() {
    let mut model = Rost::new(VOCABULARY, Settings { topics: 3, most_words: 20_000, ..Settings::default() });
    let mut random = Pcg64Mcg::seed_from_u64(2);
    let mut labels = Vec::new();
    for time in 0..2000 {
        let cell = |kind: usize| ([3 * kind as i32, 0, time], (0..30).map(|_| word_of(kind, &mut random)).collect());
        model.observe((0..3).map(cell).collect::<Vec<_>>());
        model.refine(1500);
        labels.push([0, 3, 6].map(|x| commonest(&model.context([x, 0, time]))));
        assert!(model.bytes_held() <= 60_000 && model.totals().iter().sum::<f32>() <= 41_000.0);
    }
    assert!(model.counts([0, 0, 0]).is_none() && model.turns() < 300);
    let [a, b, c] = labels[100];
    assert!(a != b && b != c && a != c && labels[100..].iter().all(|later| *later == [a, b, c]));
}

#[test]
fn nothing_at_all_gives_no_nan() {
    let mut model = Rost::new(0, Settings { topics: 0, ..Settings::default() });
    model.refine(100);
    model.observe([]);
    model.observe([([0; 3], vec![]), ([1; 3], vec![9999])]);
    model.refine(100);
    assert_eq!([model.perplexity(), model.word_perplexity([0; 3], &[]), topic_perplexity(&[0.0; 4], &[])], [1.0; 3]);
    assert_eq!(topic_perplexity(&[1.0, 0.0, 0.0, 0.0], &[0.0; 4]), 4.0);
    assert_eq!(label_picture(&[], 10, (1, 1), 32, Settings::default(), &|_| {}).dimensions(), (1, 1));
}

/// Frames of 4 by 3 m going north over kind 0, then kind 1 from 30 m, with 1 m of kind 2 at 15 m.
fn transect(map: &mut HabitatMap, frames: std::ops::Range<i64>, step_m: f64) {
    for frame in frames {
        let mut random = Pcg64Mcg::seed_from_u64(frame as u64);
        let corners =
            [(0.0, 3.0), (4.0, 3.0), (4.0, 0.0), (0.0, 0.0)].map(|(x, y)| Point2::new(x, y + step_m * frame as f64));
        let placement = Placement::from_corners(corners).expect("a rectangle is convex");
        let word = |_| {
            let (x, y) = (random.random(), random.random());
            let north_m = placement.to_ground(Point2::new(x, y).cast()).y;
            Word {
                id: word_of(
                    if (14.8..16.0).contains(&north_m) { 2 } else { usize::from(north_m >= 30.0) },
                    &mut random,
                ),
                x,
                y,
            }
        };
        map.add(frame, &placement, &(0..2500).map(word).collect::<Vec<_>>());
    }
}

fn mapped() -> HabitatMap {
    let mut map = HabitatMap::new(VOCABULARY, Settings { topics: 8, ..Settings::default() });
    transect(&mut map, 0..55, 1.0);
    map.settle();
    map
}

#[test]
fn the_map_tells_grounds_apart_and_points_to_what_is_rare_and_what_is_alike() {
    let map = mapped();
    let topics_of = |rows: std::ops::Range<i32>| -> Vec<u8> {
        map.cells().filter(|(cell, _)| rows.contains(&cell[1])).map(|(_, ground)| ground.topic).collect()
    };
    let (south, north) = (topics_of(0..35), topics_of(77..140));
    assert!(south.len() == 350 && south.iter().all(|topic| !north.contains(topic)));
    let novelty = |cell| map.get(cell).unwrap().novelty;
    assert!(novelty([5, 38]) > novelty([5, 110]) + 0.2);
    let alike = map.similar([5, 110], 5);
    assert!(alike.len() == 5 && alike.iter().all(|(cell, likeness)| cell[1] >= 75 && *likeness > 0.8));
    let ground = map.get([5, 110]).unwrap();
    assert_eq!(ground.first_frame, 42);
    assert!((ground.frame as f32 + 3.0 * (1.0 - ground.in_picture[1]) - 44.2).abs() < 1e-3);
}

#[test]
fn holding_station_adds_nothing() {
    let mut map = HabitatMap::new(VOCABULARY, Settings::default());
    transect(&mut map, 0..10, 0.0);
    let revision = map.revision();
    transect(&mut map, 10..30, 0.0);
    assert_eq!(map.revision(), revision);
}

#[test]
fn a_stored_map_comes_back_whole_and_goes_on_with_the_same_topics() {
    let mut map = HabitatMap::new(VOCABULARY, Settings { topics: 3, most_words: 50_000, ..Settings::default() });
    transect(&mut map, 0..55, 1.0);
    let mut restored = HabitatMap::from_bytes(&map.to_bytes()).unwrap();
    assert!(restored.cells().eq(map.cells()) && restored.to_bytes() == map.to_bytes());
    transect(&mut restored, 55..70, 1.0);
    assert_eq!(restored.get([5, 170]).unwrap().topic, map.get([5, 120]).unwrap().topic);
}

proptest! {
    #![proptest_config(crate::seeded(100))]

    #[test]
    fn a_damaged_map_is_refused_or_usable(place in 0.0..1.0, byte: u8, is_cut: bool) {
        let mut map = HabitatMap::new(VOCABULARY, Settings { topics: 2, ..Settings::default() });
        transect(&mut map, 0..1, 1.0);
        let mut bytes = map.to_bytes();
        let at = (place * bytes.len() as f64) as usize;
        bytes[at] = byte;
        bytes.truncate(if is_cut { at } else { bytes.len() });
        if let Some(mut map) = HabitatMap::from_bytes(&bytes) {
            transect(&mut map, 1..2, 1.0);
            prop_assert!(!is_cut && map.cells().all(|(_, ground)| (0.0..=1.0).contains(&ground.purity)));
        }
    }
}
