//! A rehearsal's conditions and result.

use std::sync::Arc;

use leadline_protocol::{
    Severity,
    program_api::{Rehearsal, RehearsalEvent},
};
use leptos::prelude::*;

use super::{fields::*, live::helm_sentence};
use crate::{
    components::{icon::*, inputs::*, plan_result::remark, readout::Readout},
    model::{
        format,
        program::rehearsal::{Conditions, FAULTS, HULLS},
    },
    state::{App, program::rehearsals::Rehearsals},
};

#[component]
pub fn RehearsalTab() -> impl IntoView {
    let rehearsals = App::get().programs.rehearsals;
    let result = move || match rehearsals.result.get() {
        Some(rehearsal) => untrack(|| result(rehearsals, rehearsal)),
        None => section("Result", vec![help("Rehearse runs the draft in the simulator. The vehicle does not move.")]),
    };
    let events = move || rehearsals.result.get().map(|rehearsal| events(rehearsals, &rehearsal)).into_any();
    vec![dynamic(Box::new(result)), conditions(rehearsals.conditions), dynamic(Box::new(events))]
}

fn conditions(conditions: RwSignal<Conditions>) -> AnyView {
    // `index` says which fault or which component, for those that have several.
    let number =
        move |label: &'static str, hint, index: usize, part: fn(&mut Conditions, usize) -> &mut Option<f64>| {
            let set = move |value| *part(&mut conditions.write(), index) = value;
            number_field(label, hint, move || *part(&mut conditions.get(), index), set)
        };
    let hull = Signal::derive(move || conditions.read().hull);
    let fields = vec![
        select("Hull", HULLS.map(|hull| hull.1).into(), hull, move |index| conditions.write().hull = index),
        number("Run for (min)", "until it ends", 0, |it, _| &mut it.minutes),
        number("Current to the east (m/s)", "0", 0, |it, axis| &mut it.current_m_s[axis]),
        number("Current to the north (m/s)", "0", 1, |it, axis| &mut it.current_m_s[axis]),
    ];
    let fault = move |(index, (_, label)): (usize, (&str, &'static str))| {
        let is_on = Signal::derive(move || conditions.read().faults[index].is_on);
        let times = move |is_on: bool| {
            let from = || number("From (s)", "0", index, |it, index| &mut it.faults[index].from_s);
            let lasting = || number("For (s)", "ever", index, |it, index| &mut it.faults[index].duration_s);
            is_on.then(|| vec![from(), lasting()]).into_any()
        };
        let switch = checkbox(label, is_on, move |on| conditions.write().faults[index].is_on = on);
        group("line fault", vec![switch, keyed(move || is_on.get(), times)])
    };
    let faults = group("faults", FAULTS.into_iter().enumerate().map(fault).collect());
    section("Conditions and faults", vec![group("fields", fields), faults])
}

fn result(rehearsals: Rehearsals, rehearsal: Arc<Rehearsal>) -> AnyView {
    let outdated = move || {
        let text = "The program or the conditions have changed. Rehearse again.";
        rehearsals.is_outdated.get().then(|| remark("warning", text.into()))
    };
    let moment = move || {
        let sample = rehearsals.moment()?;
        let regions = if sample.regions.is_empty() { "no region".into() } else { sample.regions.join(", ") };
        Some(format!("At {}, in {regions}. {}", format::duration(sample.time_s), helm_sentence(sample.helm.as_ref())))
    };
    let hull = format!("on the {}", rehearsal.hull);
    view! {
        <section class="rehearsed">
            <h2>"Result" <small>{hull}</small></h2>
            <p class="ending" role="status">{rehearsal.outcome.clone()}</p>
            <dl class="figures">
                <Readout label="Simulated" value=format::duration(rehearsal.duration_s) />
                <Readout label="Travelled" value=format::length(rehearsal.distance_m) />
                <Readout label="Battery left" value=format::reading(rehearsal.battery_pct, 0, "%") />
            </dl>
            <input
                type="range"
                aria-label="Moment of the rehearsal"
                max=rehearsal.duration_s.ceil().to_string()
                prop:value=move || rehearsals.time_s.get().ceil()
                on:input=move |event| rehearsals.time_s.set(event_target_value(&event).parse().unwrap_or(0.0))
            />
            <p class="help">{moment}</p>
            {outdated}
        </section>
    }
    .into_any()
}

fn events(rehearsals: Rehearsals, rehearsal: &Rehearsal) -> AnyView {
    let row = move |RehearsalEvent { time_s, event }| {
        let (tone, word) = match event.severity {
            Severity::Info => ("", None),
            Severity::Warning => ("warning", Some("Warning: ")),
            Severity::Alarm => ("alarm", Some("Alarm: ")),
        };
        view! {
            <li class=tone>
                <time>{format::clock((time_s * 1000.0) as i64)}</time>
                <span>{word.map(|word| view! { <strong>{icon(ALERT)} {word}</strong> })} {event.message}</span>
                {button("link", "Show", move || rehearsals.time_s.set(time_s))}
            </li>
        }
    };
    let rows = rehearsal.events.iter().cloned().map(row).collect_view();
    section("Events", vec![view! { <ol class="log" aria-label="Rehearsed events">{rows}</ol> }.into_any()])
}
