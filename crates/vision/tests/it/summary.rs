//! Online summaries.

use leadline_vision::summary::{Histogram, MAX_SIZE, Summary};
use proptest::{collection::vec, prelude::*};

/// Each kind has its own words, in shares that vary a little with `serial`.
fn scene(kind: u16, serial: u16) -> Histogram {
    Histogram::of((0..4).flat_map(|word| vec![4 * kind + word; usize::from(40 + serial * (word + 3) % 17)]))
}

/// Equation 3, written out plainly. Shares are smoothed toward the mean of `picks`.
fn divergence(a: &[u16], b: &[u16], picks: &[&[u16]]) -> f64 {
    let term = |word: u16| {
        let share = |words: &[u16]| words.iter().filter(|&&other| other == word).count() as f64 / words.len() as f64;
        let familiar = picks.iter().map(|pick| share(pick) / picks.len() as f64).sum::<f64>();
        let [p, q] = [a, b].map(|words| share(words) + 60.0 * familiar + 0.0001);
        p * (p / q).ln() + q * (q / p).ln()
    };
    (0..6).map(term).sum()
}

#[test]
fn the_distance_is_the_symmetric_divergence_of_smoothed_shares() {
    let distance = Histogram::of([0, 1]).distance(&Histogram::of([2, 0, 2, 2]));
    assert!((distance - divergence(&[0, 1], &[2, 0, 2, 2], &[])).abs() < 1e-5);
}

#[test]
fn a_strange_thing_outweighs_any_mixture_of_familiar_grounds() {
    let mixture =
        |sand: usize, rock: usize, fish: usize| Histogram::of([vec![0; sand], vec![1; rock], vec![2; fish]].concat());
    let mut summary = Summary::new(Some(4));
    for (id, sand) in (0..).zip((0..200).map(|step| step * 37 % 101)) {
        summary.offer(id, if id == 120 { mixture(35, 35, 30) } else { mixture(sand, 100 - sand, 0) });
    }
    assert!(summary.ids().contains(&120));
}

#[test]
fn offering_the_picks_again_restores_a_summary() {
    let (mut summary, mut again) = (Summary::new(Some(4)), Summary::new(Some(4)));
    for id in 0..200_u16 {
        let offer = summary.offer(id.into(), scene(id / 30, id));
        assert!(!offer.picked || again.offer(id.into(), scene(id / 30, id)) == offer);
    }
    assert_eq!((summary.ids(), summary.threshold()), (again.ids(), again.threshold()));
}

#[test]
fn a_fixed_summary_keeps_every_rare_scene() {
    let (mut summary, rare) = (Summary::new(Some(5)), [0, 90, 91, 299]);
    for id in 0..300 {
        summary.offer(id.into(), scene(if rare.contains(&id) { 1 + id } else { 0 }, id));
    }
    assert!(summary.ids().len() == 5 && rare.iter().all(|&id| summary.ids().contains(&id.into())));
}

#[test]
fn a_growing_summary_grows_with_variety_up_to_its_limit() {
    let size = |kinds: u16| {
        let mut summary = Summary::new(None);
        for id in 0..1000_u16 {
            summary.offer(id.into(), scene(id / 2 % kinds, id));
        }
        summary.ids().len()
    };
    assert!(size(1) < 12 && (30..40).contains(&size(30)) && size(500) == MAX_SIZE);
}

#[test]
fn blanks_and_repeats_take_no_place() {
    let mut summary = Summary::new(Some(8));
    assert!(summary.offer(0, Histogram::default()).picked && !summary.offer(1, Histogram::default()).picked);
    assert_eq!(summary.offer(2, scene(0, 0)).dropped, Some(0));
    for histogram in [scene(0, 0), Histogram::default()] {
        let offer = summary.offer(3, histogram);
        assert!(!offer.picked && offer.surprise == 0.0);
    }
    assert_eq!((summary.ids(), summary.threshold()), (vec![2], None));
}

proptest! {
    #![proptest_config(crate::seeded(200))]

    #[test]
    fn every_offer_follows_the_equations(size in prop::option::of(0..6_usize), frames in vec(vec(0..6_u16, 1..9), 1..30)) {
        let nearest = |id: i64, among: &[i64], picks: &[&[u16]]| {
            let to = |&other: &i64| divergence(&frames[id as usize], &frames[other as usize], picks);
            among.iter().filter(|&&other| other != id).map(to).reduce(f64::min).unwrap_or(0.0)
        };
        let (mut summary, mut picks) = (Summary::new(size), Vec::new());
        for (id, frame) in (0..).zip(&frames) {
            let mut members = summary.ids();
            let offer = summary.offer(id, Histogram::of(frame.clone()));
            prop_assert!(offer.surprise >= 0.0 && (offer.surprise - nearest(id, &members, &picks)).abs() < 1e-5);
            if let Some(threshold) = offer.threshold {
                let mean = members.iter().map(|&member| nearest(member, &members, &picks)).sum::<f64>() / members.len() as f64;
                prop_assert!((threshold - mean).abs() < 1e-5 && offer.picked == (offer.surprise > threshold));
            }
            members.extend(offer.picked.then_some(id));
            picks.extend((offer.picked && size.is_some()).then_some(frame.as_slice()));
            if let Some(dropped) = offer.dropped {
                let score = |member: i64| nearest(member, &members, &picks);
                prop_assert!(members.iter().all(|&member| score(dropped) <= score(member) + 1e-5));
            }
            members.retain(|&member| Some(member) != offer.dropped);
            prop_assert!(members == summary.ids() && members.len() <= size.unwrap_or(MAX_SIZE).max(1));
        }
    }
}
