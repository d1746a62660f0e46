//! An operator's changes to a mosaic. Each is stored before it takes effect.

use leadline_planning::geodesy::distance_m;
use leadline_protocol::{
    Bounds, LatLon, MissionId,
    mosaic::{ForcedLink, Mosaic, MosaicLink},
};
use leadline_vision::live::{Link, LinkKind};

use super::{LayerError, Layers, MissionLayers, queries::describe, registration::Registration};
use crate::{
    follow::MissionLog,
    lock,
    store::{LinkEdit, StoreError},
};

const MOST_JOINED: usize = 32;
/// Further apart than this, two missions are not dives on one site.
const MAX_JOIN_GAP_M: f64 = 10_000.0;

impl Layers {
    pub async fn force_link(&self, id: &MissionId, link: ForcedLink) -> Result<MosaicLink, LayerError> {
        for (name, point) in [("from", link.from), ("to", link.to)] {
            if ![point.x, point.y].iter().all(|share| (0.0..=1.0).contains(share)) {
                return Err(LayerError::Unusable(format!(
                    "`{name}` is at ({}, {}), outside its picture. `x` and `y` run from 0 to 1.",
                    point.x, point.y
                )));
            }
        }
        if link.from.frame == link.to.frame {
            return Err(LayerError::Unusable("A link needs two different frames.".into()));
        }
        self.work(id, move |_, mission, log| {
            let (mut registration, edit) = (lock(&mission.registration), LinkEdit::Force(link));
            let tiles = mission.editable_tiles(&mut registration, log, edit)?;
            mission.edit(&mut registration, log, edit)?;
            let made = between(&registration, tiles).filter(|link| matches!(link.kind, LinkKind::Forced)).last();
            let made = made.and_then(|link| describe(link, &registration, &lock(&mission.sheet)));
            made.ok_or_else(|| LayerError::Unusable("These frames cannot be linked at those points.".into()))
        })
        .await
    }

    pub async fn delete_link(&self, id: &MissionId, from: i64, to: i64) -> Result<(), LayerError> {
        self.work(id, move |_, mission, log| {
            let (mut registration, edit) = (lock(&mission.registration), LinkEdit::Delete { from, to });
            let tiles = mission.editable_tiles(&mut registration, log, edit)?;
            if between(&registration, tiles).next().is_none() {
                return Err(StoreError::NotFound(format!("link between frames {from} and {to}")).into());
            }
            if between(&registration, tiles).all(|link| matches!(link.kind, LinkKind::Navigation)) {
                return Err(LayerError::Unusable(format!(
                    "Only navigation links frames {from} and {to}, and that cannot be deleted. Force a link instead."
                )));
            }
            mission.edit(&mut registration, log, edit)
        })
        .await
    }

    /// Makes these, and only these, the missions whose frames are further dives of a mission's mosaic.
    pub async fn join(&self, id: &MissionId, missions: Vec<MissionId>) -> Result<Mosaic, LayerError> {
        if missions.len() > MOST_JOINED {
            return Err(LayerError::Unusable(format!("At most {MOST_JOINED} missions can be joined to one.")));
        }
        self.work(id, move |_, mission, log| {
            let mut joined = Vec::new();
            for other in missions {
                check_joinable(log, &other)?;
                if !joined.contains(&other) {
                    joined.push(other);
                }
            }
            let mut registration = lock(&mission.registration);
            log.wait(log.store.set_joined_missions(&log.mission.id, joined.clone()))?;
            // What a dive has taught the mosaicker cannot be taken out again.
            if lock(&mission.sheet).rejoin(&joined) {
                *registration = Registration::default();
            }
            drop(registration);
            mission.standing(log)
        })
        .await
    }
}

impl MissionLayers {
    /// The mosaicker's tiles for the two frames of an edit.
    fn editable_tiles(
        &self,
        registration: &mut Registration,
        log: &MissionLog,
        edit: LinkEdit,
    ) -> Result<[usize; 2], LayerError> {
        // A frame that has only just come is worth one step.
        registration.step(self, log)?;
        let sheet = lock(&self.sheet);
        if sheet.refined_frames() > 0 {
            return Err(LayerError::NotNow(
                "The mosaic is drawn by its refinement, which links do not move. Go back to the live placement, \
                 change the links, and refine again."
                    .into(),
            ));
        }
        let [from, to] = edit.frames().map(|id| {
            let number =
                sheet.number_of(id).ok_or_else(|| StoreError::NotFound(format!("frame {id} in this mosaic")))?;
            if sheet.frames[number].shown.is_none() {
                return Err(LayerError::Unusable(format!("Frame {id} has no place on the map, so it has no links.")));
            }
            registration.tiles.get(&id).copied().ok_or_else(|| {
                let waiting = sheet.waiting().len();
                LayerError::NotNow(format!("Frame {id} is among {waiting} that wait to be registered. Try again soon."))
            })
        });
        Ok([from?, to?])
    }

    fn edit(&self, registration: &mut Registration, log: &MissionLog, edit: LinkEdit) -> Result<(), LayerError> {
        log.wait(log.store.add_link_edit(&log.mission.id, edit))?;
        registration.apply(edit);
        registration.publish(&mut lock(&self.sheet), false);
        Ok(())
    }
}

fn between(registration: &Registration, [a, b]: [usize; 2]) -> impl Iterator<Item = &Link> {
    registration.mosaicker.links().iter().filter(move |link| [(a, b), (b, a)].contains(&(link.from, link.to)))
}

fn check_joinable(log: &MissionLog, other: &MissionId) -> Result<(), LayerError> {
    if *other == log.mission.id {
        return Err(LayerError::Unusable("A mission cannot be joined to itself.".into()));
    }
    let other = log.of(other)?.mission;
    match log.mission.bounds.zip(other.bounds).map(|(own, others)| gap_m(own, others)) {
        Some(gap_m) if gap_m > MAX_JOIN_GAP_M => Err(LayerError::Unusable(format!(
            "{:?} lies {:.0} km from this mission. Only dives within {:.0} km can be joined.",
            other.name,
            gap_m / 1000.0,
            MAX_JOIN_GAP_M / 1000.0
        ))),
        _ => Ok(()),
    }
}

fn gap_m(one: Bounds, other: Bounds) -> f64 {
    let nearest = |bounds: Bounds, to: LatLon| {
        let LatLon { lat, lon } = to.unwrapped_near(bounds.centre().lon);
        LatLon::new(lat.min(bounds.north).max(bounds.south), lon.min(bounds.east).max(bounds.west))
    };
    let in_one = nearest(one, other.centre());
    distance_m(in_one, nearest(other, in_one))
}
