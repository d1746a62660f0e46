use leptos::prelude::*;

use super::follow_up::FollowUpTools;
use crate::{model::format, state::App};

#[component]
pub fn CoverageFigures() -> impl IntoView {
    let coverage = App::get().scene.coverage;
    let table = move || {
        let Some(coverage) = coverage.get().filter(|coverage| coverage.area_m2 > 0.0) else {
            return view! { <p class="help">"Nothing has been planned or seen yet."</p> }.into_any();
        };
        let parts = [
            ("Seen", coverage.seen_m2),
            ("of which repeated", coverage.repeated_m2),
            ("Missed", coverage.missed_m2),
            ("Still ahead", coverage.pending_m2),
            ("Whole area", coverage.area_m2),
        ];
        let rows = parts.map(|(label, part_m2)| {
            let share = format!("{:.1}%", 100.0 * part_m2 / coverage.area_m2);
            view! { <tr><th scope="row">{label}</th><td>{format::area(part_m2)}</td><td>{share}</td></tr> }
        });
        view! { <table class="coverage ages"><tbody>{rows}</tbody></table> }.into_any()
    };
    view! { <section><h2>"Ground covered"</h2>{table}<FollowUpTools /></section> }
}
