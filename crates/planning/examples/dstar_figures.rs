//! D* against the published lengths of a folder of movingai maps, and against A* after changes: `dstar_figures FOLDER`.

#[path = "../tests/it/astar.rs"]
mod astar;

use std::{error::Error, fs, path::Path, time::Instant};

use astar::Maze;
use leadline_planning::grid::{DStar, Square};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

/// One query in this many is also tried with a change.
const CHANGED_EVERY: usize = 10;

/// For each change: how many times more squares A* expanded, and the milliseconds that D* took.
type Replans = Vec<(f64, f64)>;

fn main() -> Result<(), Box<dyn Error>> {
    let folder = std::env::args().nth(1).ok_or("usage: dstar_figures FOLDER")?;
    let (mut random, mut replans) = (Pcg64Mcg::seed_from_u64(0), Vec::new());
    let (mut queries, mut right) = (0, 0);
    let mut files: Vec<_> = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<_>>()?;
    files.sort();
    for file in files.iter().filter(|file| file.extension().is_some_and(|extension| extension == "map")) {
        let maze = read_maze(file)?;
        for line in
            fs::read_to_string(file.with_added_extension("scen"))?.lines().skip(1).filter(|line| !line.is_empty())
        {
            let numbers: Vec<f64> = line.split_whitespace().skip(4).map(str::parse).collect::<Result<_, _>>()?;
            let [start, goal] = [0, 2].map(|at| [numbers[at] as u32, numbers[at + 1] as u32]);
            let mut search = maze.dstar(start, goal);
            queries += 1;
            // The published lengths have about six digits.
            right += usize::from(search.length().is_some_and(|length| (length - numbers[4]).abs() <= 1e-5 * length));
            if queries % CHANGED_EVERY == 0 {
                replan(&mut maze.clone(), &mut search, goal, &mut random, &mut replans)?;
            }
        }
    }
    println!("{right} of {queries} lengths equal the published ones");
    report("movingai", replans);

    let mut replans = Vec::new();
    for _ in 0..10 {
        let mut maze = Maze { size: [1000; 2], blocked: (0..1_000_000).map(|_| random.random_bool(0.2)).collect() };
        let (start, goal) = ([5, 300], [994, 700]);
        let mut search = maze.dstar(start, goal);
        let began = Instant::now();
        if search.length().is_some() {
            println!("1,000 x 1,000, first plan: {:.0} ms", began.elapsed().as_secs_f64() * 1e3);
            (0..10).try_for_each(|_| replan(&mut maze, &mut search, goal, &mut random, &mut replans))?;
        }
    }
    report("1,000 x 1,000", replans);
    Ok(())
}

fn read_maze(file: &Path) -> Result<Maze, Box<dyn Error>> {
    let text = fs::read_to_string(file)?;
    let rows: Vec<&str> = text.lines().skip(4).filter(|row| !row.is_empty()).collect();
    let blocked = rows.iter().flat_map(|row| row.bytes()).map(|mark| !b".GS".contains(&mark)).collect();
    Ok(Maze { size: [rows.first().map_or(0, |row| row.len()) as u32, rows.len() as u32], blocked })
}

/// The vehicle goes a little way, and a block of 3 by 3 squares appears on its path just ahead.
fn replan(
    maze: &mut Maze,
    search: &mut DStar,
    goal: Square,
    random: &mut Pcg64Mcg,
    replans: &mut Replans,
) -> Result<(), String> {
    let Some(path) = search.path().filter(|path| path.len() > 30) else { return Ok(()) };
    let done = random.random_range(0..15);
    let (start, ahead) = (path[done], path[done + random.random_range(3..10)]);
    let block = (0..9).map(|part| [ahead[0] + part % 3, ahead[1] + part / 3].map(|index| index.saturating_sub(1)));
    let (began, before) = (Instant::now(), search.expansions());
    search.move_to(start);
    for square in block.filter(|square| square[0] < maze.size[0] && square[1] < maze.size[1]) {
        let index = (square[1] * maze.size[0] + square[0]) as usize;
        maze.blocked[index] = true;
        search.set_blocked(square, true);
    }
    let length = search.path().and(search.length());
    let (milliseconds, (fresh, expansions)) = (began.elapsed().as_secs_f64() * 1e3, maze.astar(start, goal));
    if (length.unwrap_or(-1.0) - fresh.unwrap_or(-1.0)).abs() > 1e-6 {
        return Err(format!("D* gives {length:?} where A* gives {fresh:?}"));
    }
    replans.push((expansions as f64 / (search.expansions() - before).max(1) as f64, milliseconds));
    Ok(())
}

fn report(name: &str, replans: Replans) {
    let (mut ratios, mut times_ms): (Vec<f64>, Vec<f64>) = replans.into_iter().unzip();
    ratios.sort_by(f64::total_cmp);
    times_ms.sort_by(f64::total_cmp);
    let count = ratios.len();
    println!(
        "{name}: {count} replans equal A*, with {:.0} times fewer expansions at the median, in {:.2} ms and at most {:.1}",
        ratios[count / 2],
        times_ms[count / 2],
        times_ms[count - 1]
    );
}
