use leptos::prelude::*;

use super::{
    autopilot_section::AutopilotSection,
    command_list::CommandList,
    event_list::EventList,
    follow_up::FollowUpTools,
    plot::Plot,
    readout::Readout,
    sweep_section::{ChartSection, SweepSection},
};
use crate::{
    model::format::{self, ABSENT},
    state::App,
};

#[component]
pub fn MonitorPanel() -> impl IntoView {
    let App { scene, fleet, replay, sweeps, .. } = App::get();
    let share = move |part: fn(&leadline_protocol::api::Coverage) -> f64| {
        Signal::derive(move || {
            let coverage = scene.coverage.get().filter(|coverage| coverage.area_m2 > 0.0);
            format::reading(coverage.map(|coverage| 100.0 * part(&coverage) / coverage.area_m2), 1, "%")
        })
    };
    let backlog =
        Signal::derive(move || fleet.selected.read().as_ref().map_or(ABSENT.into(), |it| it.backlog.to_string()));
    let state = Signal::derive(move || scene.reading(|then| Some(format::state(then))).unwrap_or(ABSENT).to_owned());
    let is_sweep = Memo::new(move |_| sweeps.now.read().is_some());
    // Ground is seen or missed by a camera, which a sweep can do without.
    let tells_of_camera =
        Memo::new(move |_| !is_sweep.get() || scene.focus.read().as_ref().is_some_and(|it| it.frame.is_some()));
    // It is built afresh for each vehicle, so that a question about one is never answered for another.
    let with_autopilot = Memo::new(move |_| {
        fleet
            .reading(|now| now.autopilot.as_ref().map(drop))
            .and(fleet.selected_id.get())
            .filter(|_| !replay.is_open.get())
    });
    view! {
        {move || with_autopilot.read().is_some().then(AutopilotSection)}
        {move || is_sweep.get().then(SweepSection)}
        {move || sweeps.has_scans.get().then(ChartSection)}
        <section>
            <h2>{move || if replay.is_open.get() { "At this moment of the replay" } else if tells_of_camera.get() { "Survey" } else { "Link" }}</h2>
            <dl class="figures ages">
                {move || tells_of_camera.get().then(|| view! {
                    <Readout label="Seen" value=share(|coverage| coverage.seen_m2) />
                    <Readout label="Missed" value=share(|coverage| coverage.missed_m2) />
                })}
                {move || match replay.is_open.get() {
                    true => view! { <Readout label="State then" value=state /> }.into_any(),
                    false => view! { <Readout label="Backlog" value=backlog /> }.into_any(),
                }}
            </dl>
            {move || tells_of_camera.get().then(FollowUpTools)}
        </section>
        <section class="ages">
            <Plot label="Battery" unit="%" decimals=0 least_span=10.0 read=|at| at.battery_pct />
            <Plot label="Speed" unit=" m/s" decimals=2 least_span=1.0 read=|at| at.speed_m_s />
            <Plot label="Altitude" unit=" m" decimals=1 least_span=1.0 read=|at| at.altitude_m />
            <Plot label="Cross-track" unit=" m" decimals=2 least_span=1.0 read=|at| at.cross_track_m />
        </section>
        <EventList />
        {move || (!replay.is_open.get()).then(|| CommandList().into_any())}
    }
}
