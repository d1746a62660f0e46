//! Corrects odometry by SLAM, for a vehicle that has a range sensor and no GPS.

use leadline_planning::{
    Point,
    geodesy::LocalFrame,
    slam::{self, Filter, Keyframe, Tracker},
};
use leadline_protocol::{Positioning, RangeSensor, UnixMs};

use crate::{
    drivers::Sensed,
    pilot::{Chore, Outcome, Workplace},
};

/// A filter that falls this far behind loses every other keyframe that is waiting.
const MOST_WAITING: usize = 64;
/// The position counts as SLAM's for this long after a scan has fitted the map.
const MATCHED_S: f64 = 2.0;

pub struct Localiser {
    pub workplace: Workplace,
    sensor: RangeSensor,
    seed: u64,
    run: Option<Run>,
}

/// For one spell of dead reckoning.
struct Run {
    reckoned_since_ms: Option<UnixMs>,
    frame: LocalFrame,
    tracker: Tracker,
    /// Either the filter is idle, or a chore has it.
    filter: Option<Filter>,
    chore: Option<Chore<Filter>>,
    waiting: Vec<Keyframe>,
    unmatched_s: f64,
}

impl Localiser {
    pub fn new(sensor: RangeSensor, seed: u64) -> Self {
        Self { workplace: Workplace::Inline, sensor, seed, run: None }
    }

    /// Corrects the readings of one step, and the navigation of its frame. It leaves those of a GPS alone.
    pub fn apply(&mut self, sensed: &mut Sensed, step_s: f64) {
        let readings = &mut sensed.readings;
        let position = readings.position.filter(|position| position.is_on_earth());
        let Some((position, heading_deg)) = position.zip(readings.heading_deg.filter(|deg| deg.is_finite())) else {
            return;
        };
        let is_reckoned = matches!(readings.positioning, Some(Positioning::Dvl | Positioning::Coasting));
        self.run.take_if(|run| !is_reckoned || run.reckoned_since_ms != readings.reckoned_since_ms);
        if !is_reckoned {
            return;
        }
        let run = self.run.get_or_insert_with(|| {
            let tracker = Tracker::new(slam::pose(Point::origin(), heading_deg), self.sensor.max_range_m);
            Run {
                reckoned_since_ms: readings.reckoned_since_ms,
                frame: LocalFrame::new(position),
                filter: Some(tracker.filter(self.seed)),
                tracker,
                chore: None,
                waiting: Vec::new(),
                unmatched_s: f64::INFINITY,
            }
        });
        let odometry = slam::pose(run.frame.to_local(position), heading_deg);
        run.unmatched_s += step_s;
        if let Some(ranges) = &sensed.ranges {
            run.waiting.extend(run.tracker.track(odometry, ranges));
            if run.tracker.is_matched() {
                run.unmatched_s = 0.0;
            }
        }
        run.tend_filter(self.workplace, self.seed);

        let pose = run.tracker.locate(&odometry);
        readings.position = Some(run.frame.to_lat_lon(pose.translation.vector.into()));
        readings.heading_deg = Some(slam::heading_deg(&pose));
        readings.velocity_m_s = readings.velocity_m_s.map(|velocity| pose.rotation / odometry.rotation * velocity);
        // Visual fixes would correct the same drift a second time.
        readings.reckoned_since_ms = None;
        if run.unmatched_s < MATCHED_S {
            readings.positioning = Some(Positioning::Slam);
        }
        if let Some(frame) = sensed.exposure.as_mut().map(|exposure| &mut exposure.frame) {
            (frame.position, frame.heading_deg) = (readings.position, readings.heading_deg);
            (frame.positioning, frame.reckoned_since_ms) = (readings.positioning, None);
        }
    }
}

impl Run {
    /// Gives an idle filter the keyframes that are waiting, and adopts its estimate once it is done. It never waits.
    fn tend_filter(&mut self, workplace: Workplace, seed: u64) {
        if self.waiting.len() > MOST_WAITING {
            self.waiting = std::mem::take(&mut self.waiting).into_iter().step_by(2).collect();
        }
        if let Some(mut filter) = self.filter.take_if(|_| !self.waiting.is_empty()) {
            let keyframes = std::mem::take(&mut self.waiting);
            let update = move || {
                keyframes.iter().for_each(|keyframe| filter.update(keyframe));
                Some(filter)
            };
            self.chore = Some(Chore::start(workplace, update).never_waited_for());
        }
        let filter = match self.chore.as_mut().map(Chore::poll) {
            None | Some(Outcome::Pending) => return,
            Some(Outcome::Done(filter)) => filter,
            Some(Outcome::Failed) => {
                self.waiting.clear();
                self.tracker.filter(seed)
            }
        };
        self.tracker.adopt(filter.estimate());
        (self.filter, self.chore) = (Some(filter), None);
    }
}
