//! How a mosaic stands, its links, and its frames.

use std::cmp::Reverse;

use leadline_planning::{Point, Vector};
use leadline_protocol::{
    Bounds, Frame, LatLon, MissionId, UnixMs,
    mosaic::{FrameAtPlace, LinkKind, Mosaic, MosaicLink, PicturePoint, UnplacedFrame},
};
use leadline_vision::live;

use super::{
    LayerError, Layers, MissionLayers,
    mercator::{project, unproject},
    registration::Registration,
    sheet::Sheet,
};
use crate::{follow::MissionLog, lock};

impl Layers {
    /// With a time, the frames, links and locks are those up to it.
    pub async fn mosaic(&self, id: &MissionId, until_ms: Option<UnixMs>) -> Result<Mosaic, LayerError> {
        self.work(id, move |_, mission, log| {
            let Some(until_ms) = until_ms else { return mission.standing(log) };
            let mut mosaic = mission.standing_at(log, until_ms)?;
            let registration = lock(&mission.registration);
            registration.describe(&lock(&mission.sheet), until_ms, &mut mosaic);
            Ok(mosaic)
        })
        .await
    }

    /// The links with an end in a box. When there are too many, those that an operator would check come first.
    pub async fn links(
        &self,
        id: &MissionId,
        within: Bounds,
        until_ms: Option<UnixMs>,
        limit: usize,
    ) -> Result<Vec<MosaicLink>, LayerError> {
        self.work(id, move |_, mission, log| {
            let (registration, sheet) = (lock(&mission.registration), mission.sheet(log)?);
            let low = project(LatLon::new(within.north, within.west));
            let high = project(LatLon::new(within.south, within.east));
            let is_inside = |&number: &usize| {
                sheet.frames[number].on_map.map(|placement| placement.centre()).is_some_and(|centre| {
                    (low.y..=high.y).contains(&centre.y) && (centre.x - low.x).rem_euclid(1.0) <= high.x - low.x
                })
            };
            let inside: Vec<bool> = registration.numbers.iter().map(is_inside).collect();
            let links = registration.links_until(&sheet, until_ms.unwrap_or(UnixMs::MAX));
            let mut links: Vec<_> = links.filter(|link| inside[link.from] || inside[link.to]).collect();
            links.sort_by_key(|link| {
                let rank = match link.kind {
                    live::LinkKind::Forced => 0,
                    _ if link.rejected => 1,
                    live::LinkKind::Side => 2,
                    live::LinkKind::Along => 3,
                    live::LinkKind::Navigation => 4,
                };
                (rank, Reverse(link.from.max(link.to)))
            });
            Ok(links.into_iter().filter_map(|link| describe(link, &registration, &sheet)).take(limit).collect())
        })
        .await
    }

    /// The frames that show a place, those with it nearest their middle first.
    pub async fn frames_at(
        &self,
        id: &MissionId,
        place: LatLon,
        until_ms: Option<UnixMs>,
        limit: usize,
    ) -> Result<Vec<FrameAtPlace>, LayerError> {
        self.work(id, move |_, mission, log| {
            let at = project(place.unwrapped_near(0.0));
            let mut found: Vec<_> = (mission.sheet(log)?.frames_in(at, at))
                .filter(|(frame, _)| until_ms.is_none_or(|until_ms| frame.time_ms <= until_ms))
                .filter_map(|(frame, placement)| Some((frame.id, placement.to_picture(at)?, placement)))
                .collect();
            let off_centre = |point: Point| (point - Point::new(0.5, 0.5)).norm();
            found.sort_by(|a, b| off_centre(a.1).total_cmp(&off_centre(b.1)));
            let described = found.into_iter().take(limit).map(|(id, point, placement)| {
                let mut frame = log.wait(log.store.frame_of_any_mission(id))?;
                frame.footprint = Some(placement.corners().map(unproject));
                Ok(FrameAtPlace { frame, point: PicturePoint { frame: id, x: point.x, y: point.y } })
            });
            described.collect()
        })
        .await
    }

    /// The frames that have no place on the map, in order of id.
    pub async fn unplaced(&self, id: &MissionId, after: i64, limit: usize) -> Result<Vec<UnplacedFrame>, LayerError> {
        self.work(id, move |_, mission, log| {
            let mut found: Vec<_> = (mission.sheet(log)?.frames.iter())
                .filter(|frame| frame.shown.is_none() && frame.id > after)
                .map(|frame| (frame.id, frame.undecodable))
                .collect();
            found.sort_unstable();
            let described = found.into_iter().take(limit).map(|(id, undecodable)| {
                let frame = log.wait(log.store.frame_of_any_mission(id))?;
                let reason = if undecodable { "Its picture will not decode.".into() } else { lack(&frame.frame) };
                Ok(UnplacedFrame { frame, reason })
            });
            described.collect()
        })
        .await
    }
}

impl MissionLayers {
    pub(super) fn standing(&self, log: &MissionLog) -> Result<Mosaic, LayerError> {
        self.standing_at(log, UnixMs::MAX)
    }

    fn standing_at(&self, log: &MissionLog, until_ms: UnixMs) -> Result<Mosaic, LayerError> {
        let (refining, sheet) = (lock(&self.refining), self.sheet(log)?);
        let taken = || sheet.frames.iter().filter(|frame| frame.time_ms <= until_ms);
        let placed = || taken().filter_map(|frame| frame.on_map);
        let placed_frames = placed().count() as u64;
        let extent = placed().map(|placement| placement.bounds()).reduce(|a, b| (a.0.inf(&b.0), a.1.sup(&b.1)));
        Ok(Mosaic {
            revision: sheet.revision,
            placed_frames,
            unplaced_frames: taken().count() as u64 - placed_frames,
            waiting_frames: sheet.waiting().len() as u64,
            joined: sheet.joined(),
            refinement: refining.describe(sheet.refined_frames()),
            bounds: extent.map(|(low, high)| super::mercator::bounds(low, high)),
            ..sheet.registered.clone()
        })
    }
}

/// `None` when one of its frames has been taken off the map.
pub(super) fn describe(link: &live::Link, registration: &Registration, sheet: &Sheet) -> Option<MosaicLink> {
    let [from, to] = [link.from, link.to].map(|tile| &sheet.frames[registration.numbers[tile]]);
    let ends = [from.on_map?.centre(), to.on_map?.centre()];
    let turns = Vector::new(ends[0].x.floor(), 0.0);
    Some(MosaicLink {
        from: from.id,
        to: to.id,
        kind: match link.kind {
            live::LinkKind::Navigation => LinkKind::Navigation,
            live::LinkKind::Along => LinkKind::Along,
            live::LinkKind::Side => LinkKind::Side,
            live::LinkKind::Forced => LinkKind::Forced,
        },
        rejected: link.rejected,
        ends: ends.map(|end| unproject(end - turns)),
        sigma_m: link.sigma_m,
        residual_m: registration.mosaicker.residual_m(link),
    })
}

/// Why navigation cannot place a frame.
fn lack(frame: &Frame) -> String {
    let readings = [
        ("position", frame.position.is_some()),
        ("heading", frame.heading_deg.is_some()),
        ("altitude", frame.altitude_m.is_some()),
        ("field of view", frame.fov_deg.is_some()),
    ];
    let lacking: Vec<_> = readings.iter().filter(|(_, given)| !given).map(|(name, _)| *name).collect();
    match lacking.split_last().filter(|_| frame.corners.is_none()) {
        Some((only, [])) => format!("It has no {only}."),
        Some((last, others)) => format!("It has no {} or {last}.", others.join(", ")),
        None => "Its navigation gives an impossible footprint: folded, near the horizon, or of absurd size.".into(),
    }
}
