use leadline_protocol::Positioning;
use leptos::prelude::*;

use super::{analysis_lag::AnalysisLag, icon::*};
use crate::{
    model::{format, lock::LockState},
    state::App,
};

/// A frame or two is always on its way through registration.
const BEHIND_FROM_FRAMES: u64 = 5;

/// Whether the vehicle's pictures match the mosaic, what it navigates by, and how far the station lags.
#[component]
pub fn LockIndicator() -> impl IntoView {
    let App { mosaic, scene, .. } = App::get();
    let state = Memo::new(move |_| LockState::of(mosaic.lock.read().as_ref(), scene.time_ms(), scene.is_stale()));
    let look = Memo::new(move |_| match state.get() {
        LockState::Absent => ("absent", UNLOCKED, "No frames registered"),
        LockState::Locked => ("locked", LOCKED, "Visual lock"),
        LockState::Unlocked => ("unlocked", UNLOCKED, "No visual lock"),
        LockState::Stale => ("stale", CLOCK, "Lock unknown"),
    });
    let detail = move || {
        let lock = mosaic.lock.get()?;
        if state.get() == LockState::Stale {
            let age_s = (scene.time_ms()? - lock.time_ms) as f64 / 1000.0;
            return Some(if scene.is_stale() { "no link".into() } else { format!("{} old", format::duration(age_s)) });
        }
        let (east_m, north_m) = (lock.correction_east_m, lock.correction_north_m);
        let bearing = format::heading(Some(east_m.atan2(north_m).to_degrees()));
        Some(format!("corrected {:.2} m to {bearing}", east_m.hypot(north_m)))
    };
    let positioning = Memo::new(move |_| scene.reading(|now| now.positioning));
    let source = move || {
        let positioning = positioning.get()?;
        let coasting = positioning == Positioning::Coasting;
        Some(view! { <span class="source" class:coasting=coasting>{format::positioning(positioning)}</span> })
    };
    let waiting = Memo::new(move |_| mosaic.figure(|it| it.waiting_frames));
    view! {
        <div class="lock-row" hidden=move || scene.focus.read().is_none()>
            <p class=move || format!("lock {}", look.get().0)>
                {move || icon(look.get().1)}
                <strong role="status">{move || look.get().2}</strong>
                <span>{detail}</span>
                {source}
            </p>
            <p class="lock behind" hidden=move || { waiting.get() < BEHIND_FROM_FRAMES }>
                {icon(CLOCK)}
                {move || format!("Registration is {} behind", format::count(waiting.get(), "frame"))}
            </p>
            <AnalysisLag />
        </div>
    }
    .into_any()
}
