//! The one task that writes. Changes that queue up during a commit share the next one, and so share its disk flush.

use std::{collections::HashMap, fs::File, sync::Arc};

use leadline_protocol::{Event, MissionId, ObjectId, StreamId, UnixMs, VehicleId, VehicleInfo, api::LiveUpdate};
use sqlx::{Connection, SqliteConnection};
use tokio::sync::{mpsc, oneshot};

use super::{
    Arrival, KeptScenery, NewCommand, ObjectChange, Result, SightingsChange, Source, StoreError, Updates,
    missions::Tally, mosaic::MosaicChange,
};
use crate::fleet::Fleet;

const QUEUE_LENGTH: usize = 256;

pub(super) enum Change {
    Register { vehicle: VehicleInfo, stream: StreamId },
    LastHeard { vehicle: VehicleId, heard_ms: UnixMs },
    Append { source: Source, arrivals: Arc<Vec<Arrival>> },
    Raise { vehicle: VehicleId, place: Option<(MissionId, UnixMs)>, event: Event },
    Rename { mission: MissionId, name: String },
    Import { mission: MissionId, change: super::ImportChange },
    Mosaic { mission: MissionId, change: MosaicChange },
    Scenery { mission: MissionId, kept: KeptScenery },
    SaveProgram { name: String, body: String },
    DeleteProgram { name: String },
    Object { object: ObjectId, change: ObjectChange },
    Sightings { mission: MissionId, change: SightingsChange },
    AddCommand(NewCommand),
    ExpireCommands { now_ms: UnixMs },
}

enum Job {
    Commit(Box<Change>, oneshot::Sender<Result<()>>),
    Close(oneshot::Sender<()>),
}

#[derive(Clone)]
pub(super) struct Writer(mpsc::Sender<Job>);

impl Writer {
    pub fn start(connection: SqliteConnection, folder_lock: File, updates: Updates, fleet: Fleet) -> Self {
        let (sender, jobs) = mpsc::channel(QUEUE_LENGTH);
        tokio::spawn(async move {
            let closers = work(connection, jobs, updates, fleet).await;
            drop(folder_lock);
            for closer in closers {
                let _ = closer.send(());
            }
        });
        Self(sender)
    }

    /// Returns once the change is on disk.
    pub async fn commit(&self, change: Change) -> Result<()> {
        let (reply, answer) = oneshot::channel();
        self.0.send(Job::Commit(Box::new(change), reply)).await.map_err(|_| StoreError::Closed)?;
        answer.await.map_err(|_| StoreError::Closed)?
    }

    pub async fn close(&self) {
        let (reply, answer) = oneshot::channel();
        if self.0.send(Job::Close(reply)).await.is_ok() {
            let _ = answer.await;
        }
    }
}

/// Returns those who wait to hear that the database is closed.
async fn work(
    mut connection: SqliteConnection,
    mut queue: mpsc::Receiver<Job>,
    updates: Updates,
    fleet: Fleet,
) -> Vec<oneshot::Sender<()>> {
    let (mut jobs, mut closers) = (Vec::new(), Vec::new());
    while closers.is_empty() && queue.recv_many(&mut jobs, QUEUE_LENGTH).await > 0 {
        let (mut changes, mut replies) = (Vec::new(), Vec::new());
        for job in jobs.drain(..) {
            match job {
                Job::Commit(change, reply) => {
                    changes.push(*change);
                    replies.push(reply);
                }
                Job::Close(reply) => closers.push(reply),
            }
        }
        let failure = match commit(&mut connection, changes, &fleet).await {
            Ok(committed) => {
                committed.into_iter().for_each(|update| announce(update, &updates, &fleet));
                None
            }
            Err(error) => Some(Arc::new(error)),
        };
        for reply in replies {
            let _ = reply.send(failure.clone().map_or(Ok(()), |error| Err(StoreError::NotCommitted(error))));
        }
    }
    if let Err(error) = connection.close().await {
        tracing::error!("The mission log did not close cleanly: {error}.");
    }
    closers
}

fn announce(update: LiveUpdate, updates: &Updates, fleet: &Fleet) {
    // Links are woken from here, so that a command goes out even if the client that gave it has hung up.
    if let LiveUpdate::Command(command) = &update {
        fleet.note(command);
    }
    // This fails only when nobody listens.
    let _ = updates.send(update);
}

/// A transaction under way.
pub(super) struct Batch<'a> {
    pub db: &'a mut SqliteConnection,
    pub fleet: &'a Fleet,
    /// The missions that it has added to. Each is written back once, at the end.
    pub tallies: HashMap<MissionId, Tally>,
    /// To be announced after the commit.
    pub updates: Vec<LiveUpdate>,
}

async fn commit(connection: &mut SqliteConnection, changes: Vec<Change>, fleet: &Fleet) -> Result<Vec<LiveUpdate>> {
    // Not sqlx's transaction, which loses count when SQLite rolls back by itself, as it does on a full disk.
    let result = transact(Batch { db: connection, fleet, tallies: HashMap::new(), updates: Vec::new() }, changes).await;
    if result.is_err() {
        let _ = sqlx::query("ROLLBACK").execute(connection).await;
    }
    result
}

async fn transact(mut batch: Batch<'_>, changes: Vec<Change>) -> Result<Vec<LiveUpdate>> {
    sqlx::query("BEGIN IMMEDIATE").execute(&mut *batch.db).await?;
    for change in changes {
        match change {
            Change::Register { vehicle, stream } => batch.register(&vehicle, &stream).await?,
            Change::LastHeard { vehicle, heard_ms } => batch.set_last_heard(&vehicle, heard_ms).await?,
            Change::Append { source, arrivals } => batch.append(&source, &arrivals).await?,
            Change::Raise { vehicle, place, event } => batch.raise(&vehicle, place, event).await?,
            Change::Rename { mission, name } => batch.rename(&mission, &name).await?,
            Change::Import { mission, change } => batch.import(&mission, change).await?,
            Change::Mosaic { mission, change } => batch.change_mosaic(&mission, change).await?,
            Change::Scenery { mission, kept } => batch.keep_scenery(&mission, kept).await?,
            Change::SaveProgram { name, body } => batch.save_program(&name, &body).await?,
            Change::DeleteProgram { name } => batch.delete_program(&name).await?,
            Change::Object { object, change } => batch.change_object(&object, change).await?,
            Change::Sightings { mission, change } => batch.change_sightings(&mission, change).await?,
            Change::AddCommand(command) => batch.add_command(&command).await?,
            Change::ExpireCommands { now_ms } => batch.expire_commands(now_ms).await?,
        }
    }
    // A listener hears of a mission before it hears of anything in it.
    let mut updates = batch.save_tallies().await?;
    updates.append(&mut batch.updates);
    sqlx::query("COMMIT").execute(batch.db).await?;
    Ok(updates)
}
