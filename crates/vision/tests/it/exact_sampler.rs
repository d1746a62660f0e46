//! Equation 4 as it is written, in double precision and one topic at a time: the judge of the real sampler.

use leadline_vision::topics::{CellKey, Settings};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

/// The perplexity of a corpus after some sweeps from random labels.
pub fn perplexity(corpus: &[(CellKey, Vec<u16>)], vocabulary_len: usize, settings: Settings, sweeps: usize) -> f64 {
    let (topics, alpha, beta) = (settings.topics, f64::from(settings.alpha), f64::from(settings.beta));
    let mut random = Pcg64::seed_from_u64(settings.seed);
    let distance = |a: &CellKey, b: &CellKey| (0..3).map(|axis| a[axis].abs_diff(b[axis])).sum::<u32>();
    let around = |key| (0..corpus.len()).filter(|&other| distance(key, &corpus[other].0) <= 1).collect();
    let neighbourhoods: Vec<Vec<usize>> = corpus.iter().map(|(key, _)| around(key)).collect();
    let (mut of_word, mut of_cell) = (vec![vec![0.0; topics]; vocabulary_len], vec![vec![0.0; topics]; corpus.len()]);
    let mut totals = vec![0.0; topics];
    let mut labels: Vec<Vec<Option<usize>>> = corpus.iter().map(|(_, words)| vec![None; words.len()]).collect();

    let (mut logs, mut count) = (0.0, 0.0);
    // The first pass labels at random, and the last only measures.
    for pass in 0..sweeps + 2 {
        for (cell, (_, words)) in corpus.iter().enumerate() {
            let near = |topic: usize| neighbourhoods[cell].iter().map(|&other| of_cell[other][topic]).sum();
            let mut context: Vec<f64> = (0..topics).map(near).collect();
            for (&word, label) in words.iter().zip(&mut labels[cell]) {
                let word = usize::from(word);
                if let Some(topic) = label.filter(|_| pass <= sweeps) {
                    [&mut of_word[word], &mut of_cell[cell], &mut totals, &mut context]
                        .into_iter()
                        .for_each(|counts| counts[topic] -= 1.0);
                }
                let chance = |topic: usize| {
                    (of_word[word][topic] + beta) / (totals[topic] + beta * vocabulary_len as f64)
                        * (context[topic] + alpha)
                };
                let chances: Vec<f64> = (0..topics).map(|topic| if pass == 0 { 1.0 } else { chance(topic) }).collect();
                let all: f64 = chances.iter().sum();
                if pass > sweeps {
                    logs += (all / context.iter().map(|count| count + alpha).sum::<f64>()).ln();
                    count += 1.0;
                    continue;
                }
                let mut left = random.random::<f64>() * all;
                let spends_it = |chance: &f64| {
                    left -= chance;
                    left < 0.0
                };
                let topic = *label.insert(chances.iter().position(spends_it).unwrap_or(topics - 1));
                [&mut of_word[word], &mut of_cell[cell], &mut totals, &mut context]
                    .into_iter()
                    .for_each(|counts| counts[topic] += 1.0);
            }
        }
    }
    f64::exp(-logs / count)
}
