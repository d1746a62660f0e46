//! A whole vehicle: the threads around an [`Agent`].
//!
//! ```text
//! links -> desk -> control -> darkroom, keepers, outside programs, mesh
//!   ^        |        |          |
//!   |        v        v          v
//!   +------------- recorder (outbox)
//! ```

mod clock;
mod control;
mod counter;
mod darkroom;
mod desk;
mod gallery;
mod intake;
mod keeper;
mod ledger;
mod links;
mod mesh;
mod modem;
mod notes;
mod outside;
mod recorder;
mod spare;
mod standing;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::{Arc, mpsc::channel, mpsc::sync_channel};
use std::time::Duration;

use leadline_protocol::{MissionId, VehicleId, VehicleInfo, safety::Failsafes};
use tokio::sync::{mpsc, oneshot, watch};
use tokio::time::timeout;

pub(crate) use self::clock::time_of_day_ms;
use self::clock::{Clock, random_bits, run_number};
use self::control::{Control, Outlets};
use self::intake::{Intake, Job};
pub use self::mesh::{FleetKey, FleetSettings, Mesh, MeshError};
use self::{counter::Counter, desk::Desk, keeper::Keeper, ledger::Ledger, notes::Notes, outside::Outside};
use self::{links::Links, modem::Modem, recorder::Recorder};
pub use self::{outside::Executable, standing::forget_orders};
use crate::Agent;
use crate::drivers::Driver;
use crate::link::{AddressError, Session, link_url};
use crate::outbox::{DEFAULT_LIMIT_BYTES, Outbox, OutboxError};
use crate::radio::RadioSettings;

pub const TIME_SCALES: RangeInclusive<f64> = 0.1..=1000.0;
const MOST_WAITING_COMMANDS: usize = 1024;
const DARKROOM_QUEUE: usize = 8;
const GALLERY_QUEUE: usize = 4;
/// How long a shutdown waits for the disk.
const DISK_GRACE: Duration = Duration::from_secs(20);
/// How long a shutdown waits for the station. What is left goes in the next run.
const LINK_GRACE: Duration = Duration::from_secs(2);

pub struct RunOptions {
    /// `http://host:port`, `ws://host:port` or `host:port`. Without one, its records wait in the outbox.
    pub station_url: Option<String>,
    pub id: VehicleId,
    pub name: String,
    /// Holds the outbox, the plan and the standing orders. One vehicle to a folder.
    pub state_dir: PathBuf,
    /// Simulated seconds to a real one.
    pub time_scale: f64,
    /// The mission to log under from the first record. Without one the vehicle goes on with that of an
    /// unfinished plan or program, or opens its own.
    pub mission: Option<MissionId>,
    /// Until a command sets others.
    pub failsafes: Failsafes,
    /// The outside programs that a mission program may start, by name.
    pub executables: BTreeMap<String, Executable>,
    /// Without it the vehicle has no peers.
    pub mesh: Option<Mesh>,
    /// It takes over when the websocket is silent.
    pub radio: Option<RadioSettings>,
}

#[derive(Debug, thiserror::Error)]
pub enum RunError {
    #[error(transparent)]
    Address(#[from] AddressError),
    #[error(transparent)]
    Outbox(#[from] OutboxError),
    #[error(transparent)]
    Mesh(#[from] MeshError),
    #[error("a time scale of {0} is out of range: use 0.1 to 1000")]
    TimeScale(f64),
    #[error("cannot start the {0} thread: {1}")]
    Thread(&'static str, std::io::Error),
    #[error("the {0} thread failed, which is a fault in the agent. Start it again: its outbox is safe.")]
    Failed(&'static str),
}

/// Runs a vehicle until `shutdown` is ready, then cuts its motors and saves what it has recorded.
pub async fn run(options: RunOptions, driver: Box<dyn Driver>, shutdown: impl Future) -> Result<(), RunError> {
    run_with_outbox_limit(options, DEFAULT_LIMIT_BYTES, driver, shutdown).await
}

pub async fn run_with_outbox_limit(
    options: RunOptions,
    limit_bytes: u64,
    driver: Box<dyn Driver>,
    shutdown: impl Future,
) -> Result<(), RunError> {
    let RunOptions { station_url, id, name, state_dir, time_scale, mission, failsafes, executables, mesh, radio } =
        options;
    let url = station_url.as_deref().map(link_url).transpose()?;
    if !TIME_SCALES.contains(&time_scale) {
        return Err(RunError::TimeScale(time_scale));
    }
    let outbox = Outbox::open(&state_dir, limit_bytes, random_bits())?;
    let (ledger, ledger_file, unanswered) =
        Ledger::open(&state_dir).map_err(|error| OutboxError::Io(state_dir.clone(), error))?;
    let equipment = driver.equipment();
    let names: Vec<String> = executables.keys().cloned().collect();
    let kept = standing::recall(&state_dir).filter(|_| equipment.steerable);
    let unfinished = kept.iter().flatten().find(|kept| kept.orders.is_mid_program()).map(|kept| kept.mission.clone());
    let agent = Agent::new(driver, random_bits())
        .named(id.clone())
        .joining(mission.clone().or(unfinished))
        .planning_on_threads();
    let mut agent = agent.with_failsafes(failsafes).with_executables(names.clone());
    let (station_in_reach, in_reach) = watch::channel(true);
    let mut peers = None;
    if let Some(mesh) = mesh {
        let run = run_number(&state_dir).map_err(|error| OutboxError::Io(state_dir.clone(), error))?;
        agent = agent.among_peers(id.clone(), mesh.members(), run);
        peers = Some(mesh.start(id.clone(), run, station_in_reach)?);
    }
    match keeper::recall(&state_dir).transpose().filter(|_| equipment.steerable) {
        Some(Ok(memory)) if mission.is_some_and(|mission| mission != memory.mission) => {}
        Some(memory) => agent.recall(memory),
        None => {}
    }
    if let Some(kept) = kept {
        agent.recall_orders(kept.map(|kept| kept.orders));
    }
    let clock = Clock::start();
    let (driver, hull, camera) = (equipment.driver.to_owned(), equipment.hull, equipment.camera);
    let vehicle =
        VehicleInfo { id, name, driver, hull, camera, range_sensor: equipment.range_sensor, executables: names };
    let modem = radio.map(|settings| Modem::new(settings, vehicle.clone(), clock.now_ms()));
    let session = Session::new(vehicle).started_at(clock.now_ms());

    let (jobs, job_queue) = channel();
    let (news_sender, news) = mpsc::unbounded_channel();
    let (exposures, exposure_queue) = sync_channel(DARKROOM_QUEUE);
    let (gallery, gallery_queue) = sync_channel(GALLERY_QUEUE);
    let (memories, memory_queue) = channel();
    let (standing_orders, standing_queue) = channel();
    let (calls, call_queue) = channel();
    let (writings, writing_queue) = channel();
    let (orders, order_queue) = mpsc::channel(MOST_WAITING_COMMANDS);
    let (fixes, newest_fix) = watch::channel(None);
    let (hearing, newest_hearing) = watch::channel(session.hearing());
    let intake = Intake { jobs, gauges: Arc::default() };

    // Each thread ends when those that feed it have.
    let stamp = (time_of_day_ms(), agent.mission().clone());
    let gallery_news = news_sender.clone();
    spawn("gallery", move || gallery::run(gallery_queue, gallery_news))?;
    let recorder = Recorder::new(outbox, news_sender, intake.gauges.clone(), !equipment.steerable, stamp);
    let mut recorder_ended = spawn("recorder", move || recorder.run(job_queue))?;
    let ledger_ended = spawn("ledger", move || desk::keep_ledger(ledger_file, writing_queue))?;
    let darkroom_intake = intake.clone();
    let darkroom_ended = spawn("darkroom", move || darkroom::run(exposure_queue, darkroom_intake))?;
    let orders_dir = state_dir.clone();
    let orders_ended = spawn("orders", move || standing::keep(orders_dir, standing_queue))?;
    let keeper_ended = spawn("keeper", move || Keeper::new(state_dir).run(memory_queue))?;
    let (outside, supervise) = Outside::new(executables);
    let outside_ended = spawn("outside", supervise)?;
    let notes = Notes::new(&agent, memories, standing_orders);
    let radio = modem.as_ref().map(Modem::health);
    let outlets = Outlets { intake: intake.clone(), darkroom: exposures, notes, outside, peers, radio };
    let control = Control::new(agent, clock, time_scale, outlets, newest_hearing);
    let mut control_ended = spawn("control", move || control.run(call_queue, newest_fix))?;
    let counter = Some(Counter { ledger, desk: orders, control: calls.clone() });
    let desk = Desk { writings, control: calls, intake: intake.clone(), stalled: None };
    tokio::spawn(desk.run(unanswered, order_queue));

    let mut links = Links {
        url,
        in_reach,
        clock,
        session,
        socket: None,
        modem,
        gallery,
        news,
        intake: intake.clone(),
        fixes,
        hearing,
        counter,
    };
    let end = async {
        tokio::select! {
            _ = shutdown => Ok(()),
            _ = &mut control_ended => Err(RunError::Failed("control")),
            _ = &mut recorder_ended => Err(RunError::Failed("recorder")),
        }
    };
    let result = links.run_until(end).await;

    links.counter = None;
    let saved = async move {
        let _ = darkroom_ended.await;
        let (done, flushed) = oneshot::channel::<()>();
        let _ = intake.jobs.send(Job::Flush(Box::new(move || drop(done))));
        let _ = flushed.await;
    };
    let _ = links.run_until(timeout(DISK_GRACE, saved)).await;
    let _ = timeout(LINK_GRACE, links.drain()).await;
    if let Some(socket) = links.socket.take() {
        let _ = timeout(LINK_GRACE / 4, socket.close()).await;
    }
    if links.session.backlog() > 0 {
        tracing::info!("{} records stay in the outbox for the next run.", links.session.backlog());
    }
    drop(links);
    let _ = timeout(DISK_GRACE, outside_ended).await;
    result?;
    let writers = [recorder_ended, ledger_ended, keeper_ended, orders_ended];
    let _ = timeout(DISK_GRACE, futures_util::future::join_all(writers)).await;
    Ok(())
}

/// The receiver is ready once the thread has ended, even by a panic.
fn spawn(name: &'static str, work: impl FnOnce() + Send + 'static) -> Result<oneshot::Receiver<()>, RunError> {
    let (ended, receiver) = oneshot::channel();
    let thread = std::thread::Builder::new().name(name.to_owned()).spawn(move || {
        work();
        drop(ended);
    });
    thread.map(|_| receiver).map_err(|error| RunError::Thread(name, error))
}
