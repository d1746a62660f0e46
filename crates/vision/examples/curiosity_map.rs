//! The experiment of Girdhar and Dudek (2014), section VI A: walkers on a picture of a reef, cut into cells.
//!
//! `cargo run --release -p leadline-vision --example curiosity_map FOLDER [STARTS] [PATHS.csv]`
//!
//! FOLDER has NAME.jpg and NAME_labels.png, in which 6 is bare substrate and 255 is unlabelled. Each walker is judged by
//! the entropy of the topics along its path, under one labelling of the whole picture that no walker made or reads.

use std::{error::Error, fmt::Write, path::Path};

use image::RgbImage;
use leadline_vision::{
    curiosity::{Cell, Curiosity, SIDES, Walk},
    picture,
    topics::{Grid, Rost, Settings},
    words::{Vocabulary, Word},
};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

const CELL_PX: u32 = 32;
const LENGTHS: [usize; 7] = [10, 20, 40, 80, 160, 320, 640];
const WALKERS: [&str; 3] = ["brownian", "stochastic", "curiosity"];
/// A walker sees this share of a cell's words each time, so that no two looks are alike.
const SEEN_SHARE: f64 = 0.25;
/// One pass gives a cell only ten words, so the walkers' words come from passes on four interleaved lattices.
const SHIFTS_PX: [[u32; 2]; 4] = [[0, 0], [15, 15], [15, 0], [0, 15]];
const DRAWS_PER_STEP: usize = 5_000;
const REFERENCE_SWEEPS: usize = 200;
const REFERENCE_SEED: u64 = u64::MAX;
const BARE: u8 = 6;
const UNLABELLED: u8 = 255;

/// Each list has an entry for each cell, row by row.
struct Map {
    grid: Grid,
    words: Vec<Vec<u16>>,
    reference: Vec<Vec<f32>>,
    /// Pixels that are labelled as other than bare, and all that are labelled.
    cover: Vec<[f64; 2]>,
}

impl Map {
    fn read(file: &Path) -> Result<Self, Box<dyn Error>> {
        let picture = picture::decode(&std::fs::read(file)?)?;
        let labels = image::open(format!("{}_labels.png", file.with_extension("").display()))?.into_luma8();
        let grid = Grid::over(picture.dimensions(), CELL_PX);
        let cells = grid.sort(&Vocabulary::standard().dense_words(&picture));
        let mut model =
            Rost::new(Vocabulary::standard().len(), Settings { seed: REFERENCE_SEED, ..Settings::default() });
        model.observe(cells.clone());
        (0..REFERENCE_SWEEPS).for_each(|_| model.sweep());

        let mut words = vec![Vec::new(); cells.len()];
        for [left, top] in SHIFTS_PX {
            for (all, (_, more)) in words.iter_mut().zip(grid.sort(&shifted_words(&picture, left, top))) {
                all.extend(more);
            }
        }
        let mut cover = vec![[0.0; 2]; cells.len()];
        for (x, y, label) in labels.enumerate_pixels().filter(|(.., label)| label[0] != UNLABELLED) {
            let cell = y * grid.rows / labels.height() * grid.columns + x * grid.columns / labels.width();
            cover[cell as usize][0] += f64::from(label[0] != BARE);
            cover[cell as usize][1] += 1.0;
        }
        let reference = grid.keys().map(|key| model.counts(key).unwrap_or_default().to_vec()).collect();
        Ok(Self { grid, words, reference, cover })
    }

    fn index(&self, [column, row]: Cell) -> Option<usize> {
        let (columns, rows) = (self.grid.columns as i32, self.grid.rows as i32);
        ((0..columns).contains(&column) && (0..rows).contains(&row)).then_some((row * columns + column) as usize)
    }

    /// Walkers of one seed start in one cell.
    fn walk(&self, walker: &str, seed: u64) -> Vec<Cell> {
        let mut random = Pcg64Mcg::seed_from_u64(!seed);
        let mut at = [self.grid.columns, self.grid.rows].map(|count| random.random_range(0..count) as i32);
        let mut walk = if walker == "brownian" { Walk::brownian(seed) } else { Walk::repelled(seed) };
        let mut curiosity = (walker == "curiosity").then(|| Curiosity::new(Vocabulary::standard().len(), seed));
        let mut glimpse = |cell: Cell| -> Option<Vec<u16>> {
            Some(self.words[self.index(cell)?].iter().copied().filter(|_| random.random_bool(SEEN_SHARE)).collect())
        };
        let mut path = Vec::new();
        while path.len() < LENGTHS[LENGTHS.len() - 1] {
            path.push(at);
            if let Some(curiosity) = &mut curiosity {
                curiosity.visit(at, glimpse(at).unwrap_or_default(), DRAWS_PER_STEP);
            }
            let beside = |side: Cell| [at[0] + side[0], at[1] + side[1]];
            let appeals = SIDES.map(beside).map(|cell| {
                glimpse(cell).map_or(0.0, |words| curiosity.as_mut().map_or(1.0, |model| model.peek(cell, &words)))
            });
            at = walk.step(at, appeals).map_or(at, beside);
        }
        path
    }

    fn entropy_bits(&self, path: &[Cell]) -> f64 {
        let mut sums = vec![0.0; Settings::default().topics];
        for index in path.iter().filter_map(|&cell| self.index(cell)) {
            sums.iter_mut().zip(&self.reference[index]).for_each(|(sum, &count)| *sum += f64::from(count));
        }
        let all: f64 = sums.iter().sum();
        sums.iter().filter(|sum| **sum > 0.0).map(|sum| -sum / all * (sum / all).log2()).sum()
    }

    fn off_bare_pct(&self, path: &[Cell]) -> f64 {
        let sum = |part: usize| path.iter().filter_map(|&cell| Some(self.cover[self.index(cell)?][part])).sum::<f64>();
        100.0 * sum(0) / sum(1).max(1.0)
    }
}

/// The words of a picture less a strip at its left and top, by their places in the whole.
fn shifted_words(picture: &RgbImage, left: u32, top: u32) -> Vec<Word> {
    let (width, height) = picture.dimensions();
    let part = image::imageops::crop_imm(picture, left, top, width, height).to_image();
    let in_whole = |share: f32, cut: u32, side: u32| share + (1.0 - share) * cut as f32 / side as f32;
    let placed = |Word { id, x, y }| Word { id, x: in_whole(x, left, width), y: in_whole(y, top, height) };
    Vocabulary::standard().dense_words(&part).into_iter().map(placed).collect()
}

/// The mean, and its 95% interval.
fn interval(values: impl Iterator<Item = f64> + Clone, decimals: usize) -> String {
    let count = values.clone().count() as f64;
    let mean = values.clone().sum::<f64>() / count;
    let variance = values.map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
    format!("{mean:.decimals$} ± {:.decimals$}", 1.96 * (variance / count).sqrt())
}

/// Each run has a figure for each walker. Differences are taken within a run, whose walkers share a start.
fn print_row(title: &str, runs: &[[f64; 3]], decimals: usize) {
    let each = [0, 1, 2].map(|walker| interval(runs.iter().map(|run| run[walker]), decimals));
    let leads = [0, 1].map(|baseline| interval(runs.iter().map(|run| run[2] - run[baseline]), decimals));
    println!("| {title} | {} | {} |", each.join(" | "), leads.join(" | "));
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = std::env::args().nth(1).ok_or("Give the folder of pictures and labels.")?;
    let starts: u64 = std::env::args().nth(2).map_or(Ok(20), |starts| starts.parse())?;
    let mut files: Vec<_> = std::fs::read_dir(&folder)?.flatten().map(|entry| entry.path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "jpg"));
    files.sort();
    if files.is_empty() || starts < 2 {
        return Err(format!("{folder} must have a .jpg, and there must be 2 starts or more.").into());
    }

    let (mut entropies, mut off_bare) = (LENGTHS.map(|_| Vec::new()), Vec::new());
    let mut table = "picture,walker,start,column,row\n".to_owned();
    for (number, file) in (0..).zip(&files) {
        let map = Map::read(file)?;
        for start in 0..starts {
            let paths = WALKERS.map(|walker| map.walk(walker, number * starts + start));
            for (runs, length) in entropies.iter_mut().zip(LENGTHS) {
                runs.push(paths.each_ref().map(|path| map.entropy_bits(&path[..length])));
            }
            off_bare.push(paths.each_ref().map(|path| map.off_bare_pct(path)));
            for (walker, path) in WALKERS.iter().zip(&paths) {
                path.iter()
                    .try_for_each(|[column, row]| writeln!(table, "{number},{walker},{start},{column},{row}"))?;
            }
        }
    }
    println!("Topic entropy in bits, from {starts} starts on each of {} pictures, with 95% intervals.\n", files.len());
    println!("| Steps | Brownian | Stochastic | Curiosity | Lead over brownian | Lead over stochastic |");
    println!("|---|---|---|---|---|---|");
    LENGTHS.iter().zip(&entropies).for_each(|(length, runs)| print_row(&length.to_string(), runs, 2));
    print_row("Time off bare substrate, %", &off_bare, 1);
    Ok(std::env::args().nth(3).map_or(Ok(()), |file| std::fs::write(file, table))?)
}
