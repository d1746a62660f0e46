//! Fetching an area's tiles before they are needed, slowly and from the coarsest down.

use std::{
    ops::RangeInclusive,
    sync::{Arc, Mutex},
    time::Duration,
};

use leadline_protocol::{
    Bounds, LatLon,
    base_maps::{FETCH_TILES_PER_S, MAX_FETCH_TILES, TileFetch, TileFetchRequest},
};
use tokio::task::AbortHandle;

use super::{
    Address,
    BaseMapError::{NotNow, Unusable},
    Result,
    remote::{Download, Remote},
};
use crate::{layers::mercator::project, lock};

const ATTEMPTS: u32 = 3;
const RETRY_PAUSE: Duration = Duration::from_secs(2);

#[derive(Default)]
pub struct Ahead(Mutex<Option<(TileFetch, AbortHandle)>>);

impl Ahead {
    pub fn describe(&self) -> Option<TileFetch> {
        lock(&self.0).as_ref().map(|(fetch, _)| fetch.clone())
    }

    pub fn stop(&self) {
        if let Some((fetch, task)) = &mut *lock(&self.0) {
            fetch.running = false;
            task.abort();
        }
    }

    fn update(&self, change: impl FnOnce(&mut TileFetch)) {
        if let Some((fetch, _)) = &mut *lock(&self.0) {
            change(fetch);
        }
    }
}

pub fn begin(remote: &Arc<Remote>, request: &TileFetchRequest, last_zoom: u32) -> Result<TileFetch> {
    if let Some(cause) = remote.no_fetching_ahead() {
        return Err(NotNow(cause.into()));
    }
    let bounds @ Bounds { west, south, east, north } = request.bounds;
    if !(west <= east && west >= -540.0 && east <= 540.0 && south <= north && south >= -90.0 && north <= 90.0) {
        return Err(Unusable("`bounds` must run from west to east and from south to north, in degrees.".into()));
    }
    let tiles_to = |max_zoom: u32| {
        let count = |range: RangeInclusive<i64>| (range.end() - range.start() + 1) as u64;
        (0..=max_zoom).map(|zoom| span(bounds, zoom).map(count).iter().product::<u64>()).sum::<u64>()
    };
    let finest = (0..=last_zoom).rfind(|&zoom| tiles_to(zoom) <= MAX_FETCH_TILES.into()).unwrap_or(0);
    let max_zoom = request.max_zoom.map_or(finest, |zoom| zoom.min(last_zoom));
    let tiles = tiles_to(max_zoom);
    if max_zoom > finest {
        return Err(Unusable(format!(
            "That is {tiles} tiles, and the cap is {MAX_FETCH_TILES}. Take a smaller area, or stop at level {finest}."
        )));
    }
    let mut state = lock(&remote.ahead.0);
    if state.as_ref().is_some_and(|(fetch, _)| fetch.running) {
        return Err(NotNow("An area is being fetched already. Wait for it, or stop it.".into()));
    }
    let fetch = TileFetch { max_zoom, tiles: tiles as u32, running: true, ..TileFetch::default() };
    let (remote, wanted) = (remote.clone(), (0..=max_zoom).flat_map(|zoom| addresses(bounds, zoom)).collect());
    let task = tokio::spawn(async move {
        let error = fetch_all(&remote, wanted).await.err();
        remote.ahead.update(|fetch| (fetch.running, fetch.error) = (false, error));
    });
    *state = Some((fetch.clone(), task.abort_handle()));
    Ok(fetch)
}

/// The columns, which may pass the 180th meridian, and the rows.
fn span(bounds: Bounds, zoom: u32) -> [RangeInclusive<i64>; 2] {
    let side = 1_i64 << zoom;
    let [low, high] = [(bounds.north, bounds.west), (bounds.south, bounds.east)]
        .map(|(lat, lon)| project(LatLon::new(lat, lon)) * side as f64)
        .map(|at| (at.x.floor() as i64, (at.y as i64).clamp(0, side - 1)));
    [low.0..=high.0.min(low.0 + side - 1), low.1..=high.1]
}

fn addresses(bounds: Bounds, zoom: u32) -> impl Iterator<Item = Address> {
    let [columns, rows] = span(bounds, zoom);
    rows.flat_map(move |y| columns.clone().map(move |x| [zoom, x.rem_euclid(1 << zoom) as u32, y as u32]))
}

async fn fetch_all(remote: &Remote, wanted: Vec<Address>) -> std::result::Result<(), String> {
    for address in wanted {
        let is_kept = remote.kept_tile(address).await.is_some() || fetch_one(remote, address).await?;
        remote.ahead.update(|fetch| if is_kept { fetch.kept += 1 } else { fetch.absent += 1 });
    }
    Ok(())
}

/// Whether the server has it.
async fn fetch_one(remote: &Remote, address: Address) -> std::result::Result<bool, String> {
    for attempt in 0..ATTEMPTS {
        tokio::time::sleep(RETRY_PAUSE * attempt).await;
        let pace = tokio::time::sleep(Duration::from_secs(1) / FETCH_TILES_PER_S);
        match tokio::join!(remote.download(address, true), pace).0 {
            Some(Download::Kept(_)) => return Ok(true),
            Some(Download::Absent) => return Ok(false),
            Some(Download::Unkept(_)) => break,
            None => {}
        }
    }
    Err(remote.last_trouble())
}
