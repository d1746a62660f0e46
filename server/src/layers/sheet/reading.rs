//! From the log on to the sheet. No picture is needed, but for the few that show a camera's vignetting.

use leadline_planning::{Vector, geodesy::LocalFrame};
use leadline_protocol::{MissionId, UnixMs, api::LoggedFrame};

use super::{Camera, Chart, Dive, Sheet, SheetFrame};
use crate::{clock::now_ms, follow::MissionLog, layers::soundings::seabed_depth_m, store::StoreError};

impl Sheet {
    pub fn catch_up(&mut self, log: &MissionLog) -> Result<(), StoreError> {
        let (store, id) = (&log.store, &log.mission.id);
        if self.missions.is_empty() {
            let corrections = log.wait(store.corrections(id))?.into_iter();
            self.recalled_m =
                corrections.map(|(frame, east_m, north_m)| (frame, Vector::new(east_m, north_m))).collect();
            self.recalling = !self.recalled_m.is_empty();
            // A client may still hold a revision from before a restart.
            self.revision = self.revision.max(now_ms().unsigned_abs() * 1000);
            self.earlier_frames = log.mission.frame_count as usize;
            self.missions.push((id.clone(), Default::default()));
        }
        if !self.opened {
            for joined in log.wait(store.joined_missions(id))? {
                if self.missions.iter().all(|(known, _)| *known != joined) {
                    self.missions.push((joined, Default::default()));
                }
            }
        }
        self.read(0, log)?;
        for mission in 1..self.missions.len() {
            self.read(mission, &log.of(&self.missions[mission].0)?)?;
        }
        if !self.opened {
            self.set_refinement(&log.wait(store.refinement(id))?);
            (self.opened, self.recalled_m) = (true, Default::default());
        }
        self.cameras.iter_mut().try_for_each(|camera| camera.lighting.learn(log))
    }

    /// To be called when the stored list of joined missions has become this one. Returns whether any was taken away,
    /// in which case the sheet starts afresh and its frames get new numbers.
    pub fn rejoin(&mut self, joined: &[MissionId]) -> bool {
        let afresh = self.joined().iter().any(|id| !joined.contains(id));
        if afresh {
            *self = Self { revision: self.revision, ..Self::default() };
        }
        self.opened = false;
        afresh
    }

    fn read(&mut self, mission: usize, log: &MissionLog) -> Result<(), StoreError> {
        while let Some(frames) = log.next_frames(&mut self.missions[mission].1)? {
            frames.iter().for_each(|frame| self.add(mission, frame));
        }
        Ok(())
    }

    fn add(&mut self, mission: usize, logged: &LoggedFrame) {
        let LoggedFrame { stamp, frame, footprint, .. } = logged;
        let (number, dive, camera) = (self.frames.len(), self.dive(mission, logged), self.camera(mission, logged));
        let (chart, navigated) = footprint
            .and_then(|corners| {
                Chart::around(
                    self.local.get_or_insert_with(|| LocalFrame::new(corners[0].unwrapped_near(0.0))),
                    corners,
                )
            })
            .unzip();
        let recalled_m = self.recalled_m.get(&stamp.id);
        let correction_m = recalled_m.unwrap_or(&self.dives[dive].correction_m.1);
        let camera_at = frame.position.zip(self.local).map(|(position, local)| local.to_local(position));
        let added = SheetFrame {
            id: stamp.id,
            time_ms: stamp.time_ms,
            dive,
            camera,
            positioning: frame.positioning,
            sounding: camera_at.zip(seabed_depth_m(frame.depth_m, frame.altitude_m, frame.positioning)),
            navigated,
            live: navigated.map(|placement| placement.shifted(*correction_m)),
            refined: None,
            refined_neighbour: None,
            recalled: recalled_m.is_some(),
            undecodable: false,
            murky: false,
            shown: None,
            on_map: None,
            chart,
        };
        let dive = &mut self.dives[dive];
        dive.newest_ms = dive.newest_ms.max(stamp.time_ms);
        if added.recalled {
            dive.note_correction(&added);
        }
        if let Some(placement) = navigated {
            self.cameras[camera].lighting.offer(stamp.id, &placement);
            self.waiting.insert((mission, stamp.time_ms, number));
        }
        self.frames.push(added);
        self.numbers.insert(stamp.id, number);
        self.find_refined_neighbour(number);
        self.show(number);
        self.revision += 1;
    }

    fn dive(&mut self, mission: usize, LoggedFrame { stamp, frame, .. }: &LoggedFrame) -> usize {
        let key = (mission, &stamp.vehicle, frame.reckoned_since_ms);
        let known = self.dives.iter().rposition(|dive| (dive.mission, &dive.vehicle, dive.reckoned_since_ms) == key);
        known.unwrap_or_else(|| {
            self.dives.push(Dive {
                mission,
                vehicle: stamp.vehicle.clone(),
                reckoned_since_ms: frame.reckoned_since_ms,
                newest_ms: stamp.time_ms,
                correction_m: (UnixMs::MIN, Vector::zeros()),
            });
            self.dives.len() - 1
        })
    }

    fn camera(&mut self, mission: usize, LoggedFrame { stamp, frame, .. }: &LoggedFrame) -> usize {
        let size_px = (frame.width_px, frame.height_px);
        let key = (mission, &stamp.vehicle, size_px);
        let known = self.cameras.iter().rposition(|camera| (camera.mission, &camera.vehicle, camera.size_px) == key);
        known.unwrap_or_else(|| {
            self.cameras.push(Camera {
                mission,
                vehicle: stamp.vehicle.clone(),
                size_px,
                lighting: Default::default(),
            });
            self.cameras.len() - 1
        })
    }
}
