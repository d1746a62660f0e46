//! Measures the release build on the data in `../shared`, with the scorers that come with it.

mod fleet;
mod mosaic;
mod plans;
mod topics;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

use crate::shell::{cargo, command, output, root, run, target_dir};

pub fn run_suite(name: &str) -> Result<()> {
    let suite = match name {
        "failsafes" => |bench: &Bench| run(bench.example("random_programs").args(["1000", "2000"])),
        "fleet" => fleet::run,
        "mosaic" => mosaic::run,
        "obstacles" => obstacles,
        "plans" => plans::run,
        "topics" => topics::run,
        _ => bail!("there is no benchmark called {name}"),
    };
    let shared = root().join("../shared");
    ensure!(shared.is_dir(), "the benchmarks read their data and scorers from {}", shared.display());
    run(cargo().args("build --locked --release --workspace --exclude leadline-frontend --bins --examples".split(' ')))?;
    let scratch = target_dir().join("bench").join(name);
    fs::create_dir_all(&scratch)?;
    suite(&Bench { shared, scratch })
}

fn obstacles(bench: &Bench) -> Result<()> {
    let geometry = bench.shared.join("data/geometry");
    run(bench.example("dstar_figures").arg(geometry.join("movingai")))?;
    run(bench.example("slam_trials").arg(&geometry))?;
    run(bench.example("deadline_trials").arg(&geometry))
}

struct Bench {
    shared: PathBuf,
    /// Results stay here, to be looked at.
    scratch: PathBuf,
}

/// What one run of a program took.
struct Cost {
    seconds: f64,
    /// Known only on Linux.
    peak_mb: f64,
    printed: String,
}

impl Bench {
    fn leadline(&self) -> Command {
        command(target_dir().join("release/leadline"))
    }

    fn example(&self, name: &str) -> Command {
        command(target_dir().join("release/examples").join(name))
    }

    /// One of the Python tools. `PYTHON` names an interpreter that has their requirements.
    fn tool(&self, name: &str) -> Command {
        let mut python = command(env::var_os("PYTHON").unwrap_or_else(|| "python3".into()));
        python.arg("-B").arg(self.shared.join("tools").join(name));
        python
    }
}

fn json(command: &mut Command) -> Result<Value> {
    Ok(serde_json::from_str(&output(command)?)?)
}

fn files_in(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).with_context(|| format!("cannot list {}", folder.display()))?;
    let mut files: Vec<PathBuf> = entries.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?;
    files.retain(|file| file.extension().is_some_and(|found| found == extension));
    files.sort();
    Ok(files)
}

/// For a program that prints too little to fill a pipe.
fn timed(command: &mut Command) -> Result<Cost> {
    let began = Instant::now();
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
    let mut peak_mb = f64::NAN;
    loop {
        if let Some(status) = child.try_wait()? {
            ensure!(status.success(), "{command:?} failed ({status})");
            let seconds = began.elapsed().as_secs_f64();
            return Ok(Cost { seconds, peak_mb, printed: String::from_utf8(child.wait_with_output()?.stdout)? });
        }
        peak_mb = high_water_mb(child.id()).unwrap_or(peak_mb);
        thread::sleep(Duration::from_millis(2));
    }
}

fn high_water_mb(process: u32) -> Option<f64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some(kilobytes.parse::<f64>().ok()? / 1024.0)
}
