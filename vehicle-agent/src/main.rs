//! `leadline-agent`: one vehicle.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use clap::{Parser, Subcommand};
use leadline_agent::config::Config;
use leadline_agent::link::link_url;
use leadline_agent::runtime::{self, Mesh, RunOptions};

const EXAMPLE: &str = "\
Example:
  leadline-agent --station http://127.0.0.1:8750 --config boat.toml

where boat.toml holds:
  id = \"boat-1\"
  [driver]
  kind = \"simulator\"    # or \"replay\", with folder = \"my-dive\"";

/// Runs a vehicle and reports to a Leadline station. It goes on without a link, and catches up when there is one.
#[derive(Parser)]
#[command(name = "leadline-agent", version, after_help = EXAMPLE, args_conflicts_with_subcommands = true)]
struct Args {
    /// The station's address: http://HOST:PORT, ws://HOST:PORT or HOST:PORT. A vehicle with a [radio] or a [fleet] can do without
    #[arg(long, value_name = "URL")]
    station: Option<String>,
    /// The vehicle's TOML configuration
    #[arg(long, value_name = "FILE", required = true)]
    config: Option<PathBuf>,
    /// Check the configuration and the files that it names, then exit
    #[arg(long)]
    check: bool,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// List each device with its live readings. The motors are kept off. Stop the agent first
    #[command(after_help = "Example:\n  leadline-agent check --config boat.toml --watch")]
    Check {
        /// The vehicle's TOML configuration
        #[arg(long, value_name = "FILE")]
        config: PathBuf,
        /// How long to listen. It then fails if any device is at fault
        #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u64).range(1..=3600))]
        seconds: u64,
        /// Go on showing the readings until Ctrl-C
        #[arg(long, conflicts_with = "seconds")]
        watch: bool,
    },
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    let args = Args::parse();
    let in_colour = std::io::stderr().is_terminal();
    tracing_subscriber::fmt().with_writer(std::io::stderr).with_ansi(in_colour).with_target(false).init();
    match run(args).await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn check_devices(path: &Path, duration: Option<Duration>) -> anyhow::Result<()> {
    let config = Config::load(path)?;
    eprintln!("Listening to the devices of {}.", config.name);
    let mut radio = config.radio.map(leadline_agent::radio::probe);
    let others = move || radio.iter_mut().map(|probe| probe()).collect();
    let failed = leadline_agent::check::check(config.driver, others, duration)?;
    anyhow::ensure!(failed.is_empty(), "at fault: {}", failed.join(", "));
    Ok(())
}

async fn run(args: Args) -> anyhow::Result<()> {
    if let Some(Command::Check { config, seconds, watch }) = args.command {
        return check_devices(&config, (!watch).then_some(Duration::from_secs(seconds)));
    }
    let path = args.config.unwrap_or_default();
    args.station.as_deref().map(link_url).transpose()?;
    let Config { id, name, state_dir, time_scale, outbox_limit_bytes, driver, failsafes, executables, fleet, radio } =
        Config::load(&path)?;
    let summary = format!("{name} ({id}): {} driver, outbox in {}", driver.equipment().driver, state_dir.display());
    if args.check {
        println!("{summary}");
        return Ok(());
    }
    let station_url = args.station;
    anyhow::ensure!(
        station_url.is_some() || fleet.is_some() || radio.is_some(),
        "give the station's address with --station, or add a [radio] or a [fleet] to {}",
        path.display()
    );
    let mesh = fleet.map(Mesh::open).transpose()?;
    if let Some(mesh) = &mesh {
        tracing::info!("Listening for peers at {}.", mesh.address());
    }
    let shutdown = stop_signal()?;
    tracing::info!("{summary}. Ctrl-C stops it.");
    let options =
        RunOptions { station_url, id, name, state_dir, time_scale, mission: None, failsafes, executables, mesh, radio };
    Ok(runtime::run_with_outbox_limit(options, outbox_limit_bytes, driver, shutdown).await?)
}

#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> std::io::Result<impl Future> {
    Ok(tokio::signal::ctrl_c())
}
