//! Keeps an analysis of each mission in step with its log.
//!
//! Nothing is queued but a wake-up: an analysis reads what it has not yet seen from the log. So falling behind, a
//! backlog, a restart and the first look at a past mission are all one case, and none of them holds up a link.

mod log;

use std::{
    cmp::Reverse,
    collections::HashMap,
    sync::{Arc, Mutex, Weak},
    time::{Duration, Instant},
};

use leadline_protocol::{MissionId, api::LiveUpdate};
use tokio::{
    sync::{Notify, Semaphore, broadcast},
    time::timeout,
};

pub use self::log::{Bookmark, MissionLog};
use crate::{
    lock,
    store::{Store, StoreError},
};

/// An analysis that has caught up is still stepped this often, for its housekeeping.
const IDLE_STEP: Duration = Duration::from_secs(1);
/// A mission counts as live for this long after its last link drops, so that a break in the link does not lose it.
const LIVE_GRACE: Duration = Duration::from_secs(600);
const PAST_MISSIONS_KEPT: usize = 3;
/// Past missions are dropped once they hold more frames than this between them, but for the one last asked for.
const PAST_FRAMES_KEPT: usize = 5_000;

/// Something that is worked out from one mission's log.
pub trait Analysis: Send + Sync + 'static {
    /// Takes in some of what is new. It runs on a thread that may block, and should return within about 50 ms.
    fn step(&self, log: &MissionLog) -> Result<Step, StoreError>;
}

#[derive(Debug, Clone, Copy)]
pub struct Step {
    /// Whether to step again at once.
    pub behind: bool,
    /// How many frames the analysis holds, which stands for its memory.
    pub frames: usize,
}

/// Runs one kind of analysis for every live mission, and for the past ones that were last asked for.
pub struct Follower<A> {
    store: Store,
    begin: Box<dyn Fn() -> A + Send + Sync>,
    missions: Mutex<HashMap<MissionId, Arc<Followed<A>>>>,
    /// Past missions take turns in a lane of their own, so browsing never delays a vehicle's frames.
    live_lane: Lane,
    past_lane: Lane,
}

struct Lane {
    turns: Semaphore,
    width: usize,
}

impl Lane {
    fn new(width: usize) -> Self {
        Self { turns: Semaphore::new(width), width }
    }

    /// Waits for the steps under way, and allows no more.
    async fn close(&self) {
        let _all = self.turns.acquire_many(self.width as u32).await;
        self.turns.close();
    }
}

struct Followed<A> {
    analysis: Arc<A>,
    wake: Notify,
    standing: Mutex<Standing>,
}

#[derive(Clone, Copy)]
struct Standing {
    asked_for: Instant,
    seen_live: Option<Instant>,
    frames: usize,
}

impl<A: Analysis> Follower<A> {
    /// `begin` makes an analysis that has seen nothing. It must be quick.
    pub fn new(store: Store, begin: impl Fn() -> A + Send + Sync + 'static) -> Arc<Self> {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Arc::new(Self {
            store,
            begin: Box::new(begin),
            missions: Mutex::default(),
            live_lane: Lane::new((cores / 2).max(1)),
            past_lane: Lane::new(1),
        })
    }

    /// The analysis of a mission that exists, however far it has got. It is kept for at least as long as it is held.
    pub fn get(self: &Arc<Self>, id: &MissionId, live: bool) -> Arc<A> {
        let now = Instant::now();
        let mut missions = lock(&self.missions);
        let followed = missions.entry(id.clone()).or_insert_with(|| {
            let standing = Mutex::new(Standing { asked_for: now, seen_live: None, frames: 0 });
            let followed = Arc::new(Followed { analysis: Arc::new((self.begin)()), wake: Notify::new(), standing });
            tokio::spawn(self.clone().work(id.clone(), Arc::downgrade(&followed)));
            followed
        });
        let mut standing = lock(&followed.standing);
        standing.asked_for = now;
        standing.seen_live = live.then_some(now).or(standing.seen_live);
        followed.analysis.clone()
    }

    /// Takes up each mission that is live, and wakes it for each new frame, until the station closes.
    pub async fn run(self: &Arc<Self>, mut updates: broadcast::Receiver<LiveUpdate>, closing: impl Future) {
        let listen = async {
            loop {
                match updates.recv().await {
                    Ok(update) => self.hear(update),
                    // Whatever was missed is in the log, where the next step finds it.
                    Err(broadcast::error::RecvError::Lagged(_)) => {}
                    Err(broadcast::error::RecvError::Closed) => return,
                }
            }
        };
        tokio::select! {
            () = listen => {}
            _ = closing => {}
        }
        tokio::join!(self.live_lane.close(), self.past_lane.close());
    }

    fn hear(self: &Arc<Self>, update: LiveUpdate) {
        match update {
            LiveUpdate::Frame(frame) => {
                if let Some(followed) = lock(&self.missions).get(&frame.stamp.mission) {
                    followed.wake.notify_one();
                }
            }
            LiveUpdate::Mission(mission) if mission.live => drop(self.get(&mission.id, true)),
            // This comes every second.
            LiveUpdate::Vehicles(vehicles) => {
                for id in vehicles.iter().filter(|one| one.connected).filter_map(|one| one.mission.as_ref()) {
                    self.get(id, true);
                }
                self.drop_surplus();
            }
            _ => {}
        }
    }

    fn drop_surplus(&self) {
        let mut missions = lock(&self.missions);
        let unheld = missions.iter().filter(|(_, followed)| Arc::strong_count(&followed.analysis) == 1);
        let standings = unheld.map(|(id, followed)| (id.clone(), *lock(&followed.standing))).collect();
        let dropped: Vec<_> = surplus(standings).iter().filter_map(|id| missions.remove(id)).collect();
        if !dropped.is_empty() {
            // Freeing a large mission takes a while.
            tokio::task::spawn_blocking(move || drop(dropped));
        }
    }

    /// Steps one mission's analysis until that is dropped or the station closes.
    async fn work(self: Arc<Self>, id: MissionId, followed: Weak<Followed<A>>) {
        while let Some(followed) = followed.upgrade() {
            let live = lock(&followed.standing).seen_live.is_some_and(|seen| seen.elapsed() < 3 * IDLE_STEP);
            let lane = if live { &self.live_lane } else { &self.past_lane };
            let Ok(turn) = lane.turns.acquire().await else { return };
            let (log, stepped) = (MissionLog::open(&self.store, &id).await, followed.clone());
            let outcome = tokio::task::spawn_blocking(move || stepped.analysis.step(&log?)).await;
            drop(turn);
            match outcome {
                Ok(Ok(Step { behind, frames })) => {
                    lock(&followed.standing).frames = frames;
                    if !behind {
                        let _ = timeout(IDLE_STEP, followed.wake.notified()).await;
                    }
                }
                Ok(Err(error)) => {
                    tracing::error!("The analysis of mission {id} will try again. {error}");
                    tokio::time::sleep(5 * IDLE_STEP).await;
                }
                // What it holds may be half changed, so it cannot go on.
                Err(error) => return tracing::error!("The analysis of mission {id} has stopped: {error}."),
            }
        }
    }
}

/// The past missions that there is no room for.
fn surplus<Id>(mut missions: Vec<(Id, Standing)>) -> Vec<Id> {
    missions.retain(|(_, standing)| standing.seen_live.is_none_or(|seen| seen.elapsed() > LIVE_GRACE));
    missions.sort_by_key(|(_, standing)| Reverse(standing.asked_for));
    let mut frames = 0;
    let over = missions.into_iter().enumerate().filter(|(rank, (_, standing))| {
        frames += standing.frames;
        *rank >= PAST_MISSIONS_KEPT || (*rank > 0 && frames > PAST_FRAMES_KEPT)
    });
    over.map(|(_, (id, _))| id).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn browsing_drops_the_past_missions_longest_unused_and_never_a_live_one() {
        let now = Instant::now();
        let asked = |after_s, live: bool, frames| Standing {
            asked_for: now + Duration::from_secs(after_s),
            seen_live: live.then_some(now),
            frames,
        };
        let mut missions = vec![(0, asked(0, true, 40_000))];
        missions.extend((1..=5).map(|id| (id, asked(id, false, 100))));
        assert_eq!(surplus(missions.clone()), [2, 1]);
        missions.push((6, asked(6, false, 40_000)));
        assert_eq!(surplus(missions), [5, 4, 3, 2, 1]);
    }
}
