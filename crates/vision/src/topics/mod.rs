//! Topics: the kinds of seabed that explain which visual words are found together.

mod cells;
mod lottery;
mod picture;
mod rost;
mod sampler;
mod stored;

pub use cells::CellKey;
pub use picture::{Grid, label_picture};
pub use rost::{Rost, Settings};
pub use sampler::MAX_TOPICS;

/// The share of a history that is spread over all topics, so that a new topic is surprising and not impossible.
const SMOOTHING_SHARE: f64 = 0.01;

/// How surprising some topics are to one who has seen `history`: equation 7 of Girdhar and Dudek (2014). Both are
/// counts of each topic, at any scale. It is 1 for no counts.
pub fn topic_perplexity(counts: &[f32], history: &[f32]) -> f64 {
    let sum = |counts: &[f32]| counts.iter().copied().map(f64::from).sum::<f64>();
    let (words, seen, even) = (sum(counts), sum(history), 1.0 / counts.len() as f64);
    if words <= 0.0 {
        return 1.0;
    }
    let chance = |topic: usize| {
        let share = if seen > 0.0 { f64::from(history.get(topic).copied().unwrap_or(0.0)) / seen } else { even };
        (1.0 - SMOOTHING_SHARE) * share + SMOOTHING_SHARE * even
    };
    let present = counts.iter().enumerate().filter(|(_, count)| **count > 0.0);
    (-present.map(|(topic, &count)| f64::from(count) * chance(topic).ln()).sum::<f64>() / words).exp()
}

/// The topic with the highest count, and of equals the first.
pub fn commonest(counts: &[f32]) -> u8 {
    counts
        .iter()
        .enumerate()
        .fold((0, f32::NEG_INFINITY), |best, (topic, &count)| if count > best.1 { (topic, count) } else { best })
        .0 as u8
}

/// Red, green and blue. Hues step by the golden angle, through three levels of brightness, so near numbers differ most.
pub fn colour(topic: u8) -> [u8; 3] {
    let hue = (0.58 + f32::from(topic) * 0.381_966).fract() * 6.0;
    let (value, saturation) = [(0.95, 0.75), (0.68, 0.85), (0.98, 0.42)][usize::from(topic) % 3];
    [5.0, 3.0, 1.0].map(|offset: f32| {
        let sector = (offset + hue) % 6.0;
        (255.0 * value * (1.0 - saturation * sector.min(4.0 - sector).clamp(0.0, 1.0))) as u8
    })
}
