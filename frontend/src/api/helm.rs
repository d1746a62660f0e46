//! The calls that tell a vehicle that someone is there: the stick, and attendance.

use std::cell::Cell;

use leadline_protocol::{UnixMs, VehicleId, safety::Stick};
use leptos::task::spawn_local;
use web_sys::AbortSignal;

use super::{Answer, http::Request};
use crate::browser::now_ms;

const ATTEND_EVERY_MS: u32 = 5000;
const STICK_PATIENCE_MS: u32 = 2000;

pub async fn put_stick(vehicle: &VehicleId, stick: Stick) -> Answer<()> {
    let request = Request::new("PUT", format!("/vehicles/{vehicle}/stick")).json(&stick).outliving_the_page();
    request.until(&AbortSignal::timeout_with_u32(STICK_PATIENCE_MS)).text().await.map(drop)
}

/// Tells the station that an operator is here, unless it was told lately. Call it as often as you like.
pub fn attend() {
    thread_local!(static TOLD_MS: Cell<UnixMs> = const { Cell::new(0) });
    if (now_ms() - TOLD_MS.get()).abs() < ATTEND_EVERY_MS.into() {
        return;
    }
    TOLD_MS.set(now_ms());
    let request = Request::new("POST", "/attendance".into()).until(&AbortSignal::timeout_with_u32(ATTEND_EVERY_MS));
    // A lost station has its own alarm.
    spawn_local(async move { drop(request.text().await) });
}
