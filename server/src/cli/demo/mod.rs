//! `leadline demo`: the station, with simulated vehicles that use it exactly as real ones would.

mod boats;
mod search;

use std::{
    path::PathBuf,
    process::{Command, Stdio},
    time::Duration,
};

use anyhow::{Context, ensure};
use futures_util::future::try_join_all;
use leadline_agent::{
    drivers::simulator::SimulatorConfig,
    runtime::{self, Mesh, RunOptions},
};
use leadline_protocol::{
    Action, Behaviour, MissionId, VehicleId,
    api::{CommandRequest, CommandStatus, LiveUpdate},
    safety::{Failsafes, Response},
};
use tokio::sync::{
    broadcast::{Receiver, error::RecvError},
    watch,
};

use super::{serve, values::positive};
use crate::{Station, random_bits};

/// How long a simulated vehicle gets to connect, and to answer each command.
const PATIENCE: Duration = Duration::from_secs(60);

/// Run the station with simulated vehicles that are already surveying.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  leadline demo --seabed reef.jpg --scale 0.01 --vehicles 2\n  leadline demo --vehicles 4 --radio-range 30\n  leadline demo --harbour"
)]
pub struct Args {
    #[command(flatten)]
    station: serve::Options,
    /// Do not open the browser
    #[arg(long)]
    no_open: bool,
    /// A JPEG or PNG to survey, in place of the generated reef
    #[arg(long, value_name = "PICTURE")]
    seabed: Option<PathBuf>,
    /// A JPEG or PNG of walls, with white for free water. The vehicle maps them, and covers what it can by a deadline
    #[arg(long, value_name = "PICTURE", group = "enclosed", requires = "scale")]
    walls: Option<PathBuf>,
    /// Likewise in a generated harbour, with piers and piles
    #[arg(long, group = "enclosed")]
    harbour: bool,
    /// The deadline among walls
    #[arg(long, value_name = "S", value_parser = positive, default_value_t = 900.0, requires = "enclosed")]
    duration: f64,
    /// No GPS among the walls, so that the vehicle steers by SLAM
    #[arg(long, requires = "enclosed")]
    no_gps: bool,
    /// Metres to a pixel of those pictures
    #[arg(long, value_name = "M_PER_PX", default_value_t = SimulatorConfig::default().scale_m_px)]
    scale: f64,
    /// Dive an ROV on the wreck. It has no GPS, and steers by a drifting DVL and the mosaic's fixes
    #[arg(long)]
    rov: bool,
    /// Explore in place of surveying: surprise, curiosity, camera_curiosity, brownian or stochastic. Or cover the area: amax, random or boustrophedon
    #[arg(long, value_name = "NAME")]
    behaviour: Option<Behaviour>,
    /// How many vehicles. Up to 16 share the area and search it for lost objects. With --behaviour, each explores its own part
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=50), conflicts_with = "enclosed")]
    vehicles: u8,
    /// How far the radios of a search carry. Beyond it a vehicle loses the station, and its peers relay its news
    #[arg(long, value_name = "M", value_parser = positive, conflicts_with_all = ["enclosed", "behaviour"])]
    radio_range: Option<f64>,
    /// Simulated seconds to a real one, from 0.1 to 1000
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0)]
    time_scale: f64,
    /// Draws the reef, the gusts and the sensors' noise
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let Args { seabed, scale: scale_m_px, seed, time_scale, rov, .. } = args;
    let config = SimulatorConfig { seabed, scale_m_px, seed, reef_seed: seed, rov, ..SimulatorConfig::default() };
    let config = SimulatorConfig { walls: args.walls, harbour: args.harbour, gps: !args.no_gps, ..config };
    ensure!(args.radio_range.is_none() || args.vehicles > 1, "--radio-range is for a fleet. Add --vehicles 2 or more.");
    let (boats, search) = if config.has_walls() {
        (vec![boats::among_walls(config, args.behaviour.unwrap_or(Behaviour::Amax), args.duration)?], None)
    } else if args.vehicles > 1 && args.behaviour.is_none() {
        search::prepare(&config, args.vehicles, args.radio_range).map(|(boats, search)| (boats, Some(search)))?
    } else {
        (boats::prepare(&config, args.vehicles, args.behaviour)?, None)
    };
    let data_dir = args.station.data_dir("demo")?;
    serve::block_on(async {
        let interrupted = serve::interruption()?;
        let server = args.station.start(data_dir.clone()).await?;
        let stopping = watch::Sender::new(false);
        // The boats share one mission, so that they fill one map.
        let mission = Some(MissionId::from_bits(random_bits()));
        // A demo is often left to itself.
        let failsafes = Failsafes { on_operator_gone: Response::Continue, ..Failsafes::default() };
        let sought = search.as_ref().map_or(&[][..], |search| &search.sought);
        for object in sought {
            server.station.add_object(object).await?;
        }
        let (mut agents, mut briefings, mut radios) = (Vec::new(), Vec::new(), Vec::new());
        for boats::Boat { id, name, driver, plan, mesh } in boats {
            let seek = (!sought.is_empty()).then(|| Action::Seek { objects: sought.to_vec() });
            let orders = seek.into_iter().chain([Action::LoadPlan { plan: Box::new(plan), mission: None }]).collect();
            briefings.push(brief(&server.station, server.station.subscribe(), id.clone(), orders));
            radios.extend(mesh.as_ref().map(Mesh::station_at));
            let state_dir = data_dir.join("vehicles").join(id.as_str());
            // Each demo launches new boats, which the last one's emergency stop or zones must not hold back.
            runtime::forget_orders(&state_dir).with_context(|| format!("Cannot write in {}", state_dir.display()))?;
            let (station_url, mission, executables) = (Some(server.url()), mission.clone(), Default::default());
            let options = RunOptions {
                station_url,
                id,
                name,
                state_dir,
                time_scale,
                mission,
                failsafes,
                executables,
                mesh,
                radio: None,
            };
            let mut stop = stopping.subscribe();
            agents.push(runtime::run(options, Box::new(driver), async move { stop.changed().await }));
        }
        let show = async {
            let ready = try_join_all(briefings).await?;
            try_join_all(ready.iter().map(|id| order(&server.station, id, Action::Start))).await?;
            // Only now, as every boat needed the link to get its plan.
            for radio in &radios {
                radio.send_replace(search.as_ref().map(|search| search.station_at));
            }
            serve::announce(&server);
            if !args.no_open {
                open_browser(server.url());
            }
            std::future::pending().await
        };
        let until_interrupted = async {
            let outcome: anyhow::Result<()> = tokio::select! {
                failure = show => failure,
                () = interrupted => Ok(()),
            };
            // The vehicles stop first, so that their last records reach the log.
            stopping.send_replace(true);
            Ok(outcome)
        };
        let result = tokio::try_join!(until_interrupted, try_join_all(agents));
        server.stop().await;
        result?.0
    })
}

/// Makes a vehicle ready to start, through the commands that an operator would use.
async fn brief(
    station: &Station,
    mut updates: Receiver<LiveUpdate>,
    id: VehicleId,
    orders: Vec<Action>,
) -> anyhow::Result<VehicleId> {
    // An operator, too, would see the link come up before sending anything.
    let connected = async {
        loop {
            match updates.recv().await {
                Ok(LiveUpdate::Event(logged)) if logged.stamp.vehicle == id && logged.event.code == "link_up" => break,
                Err(RecvError::Lagged(_)) if station.fleet.get(&id).is_some() => break,
                Err(RecvError::Closed) => break,
                _ => {}
            }
        }
    };
    tokio::time::timeout(PATIENCE, connected).await.with_context(|| format!("The simulated {id} did not connect"))?;
    for action in orders {
        order(station, &id, action).await?;
    }
    Ok(id)
}

async fn order(station: &Station, id: &VehicleId, action: Action) -> anyhow::Result<()> {
    let request = CommandRequest { action, id: None, expires_in_s: Some(PATIENCE.as_secs_f64()) };
    let sent = station.send_command(id, request).await?;
    let answer = station.await_answer(&sent.id, PATIENCE).await?;
    let reason = answer.reason.unwrap_or_default();
    ensure!(answer.status == CommandStatus::Accepted, "The simulated {id} did not take \"{}\". {reason}", sent.label);
    Ok(())
}

fn open_browser(url: String) {
    let opener = match std::env::consts::OS {
        "macos" => "open",
        "windows" => "explorer",
        _ => "xdg-open",
    };
    // An opener may not return until the browser closes.
    std::thread::spawn(move || {
        let mut command = Command::new(opener);
        let status = command.arg(&url).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).status();
        if !status.is_ok_and(|status| status.success()) {
            tracing::info!("Open {url} in your browser.");
        }
    });
}
