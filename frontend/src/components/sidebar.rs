use leptos::prelude::*;

use super::{
    habitats_panel::HabitatsPanel,
    icon::*,
    layers_panel::LayersPanel,
    missions_panel::MissionsPanel,
    monitor_panel::MonitorPanel,
    mosaic_panel::MosaicPanel,
    plan_panel::PlanPanel,
    program::ProgramPanel,
    safety_panel::SafetyPanel,
    search::{ReviewBadge, SearchPanel},
    summary_panel::SummaryPanel,
};
use crate::state::{App, workspace::Panel};

const TABS: [(Panel, &str, &str); 10] = [
    (Panel::Monitor, "Monitor", CHART),
    (Panel::Plan, "Plan", ROUTE),
    (Panel::Program, "Program", CODE),
    (Panel::Search, "Search", FLEET),
    (Panel::Safety, "Safety", SHIELD),
    (Panel::Mosaic, "Mosaic", MOSAIC),
    (Panel::Summary, "Summary", GALLERY),
    (Panel::Habitats, "Habitats", HABITATS),
    (Panel::Layers, "Layers", LAYERS),
    (Panel::Missions, "Missions", BOOK),
];

/// The tabs and the open panel. Pressing the open tab gives its room to the map.
#[component]
pub fn Sidebar() -> impl IntoView {
    let workspace = App::get().workspace;
    let open = Memo::new(move |_| workspace.panel.get());
    let tabs = TABS.map(|(panel, label, path)| {
        let is_open = move || open.get() == Some(panel);
        view! {
            <button
                aria-expanded=move || is_open().to_string()
                on:click=move |_| workspace.panel.set((!is_open()).then_some(panel))
            >
                {icon(path)}
                {label}
                {(panel == Panel::Search).then(ReviewBadge)}
            </button>
        }
    });
    let panel = move || {
        let body = match open.get()? {
            Panel::Monitor => MonitorPanel().into_any(),
            Panel::Plan => PlanPanel().into_any(),
            Panel::Program => ProgramPanel().into_any(),
            Panel::Search => SearchPanel().into_any(),
            Panel::Safety => SafetyPanel().into_any(),
            Panel::Mosaic => MosaicPanel().into_any(),
            Panel::Summary => SummaryPanel().into_any(),
            Panel::Habitats => HabitatsPanel().into_any(),
            Panel::Layers => LayersPanel().into_any(),
            Panel::Missions => MissionsPanel().into_any(),
        };
        Some(view! { <aside class="panel">{body}</aside> }.into_any())
    };
    view! {
        <nav class="rail" aria-label="Panels">
            {tabs}
            <button class="theme" title="Change theme" on:click=move |_| workspace.toggle_theme()>
                {move || if workspace.night.get() { (icon(SUN), "Day") } else { (icon(MOON), "Night") }}
            </button>
            <a href="/api/docs" target="_blank">"API"</a>
            <a href="/licences.txt" target="_blank">"Licences"</a>
        </nav>
        {panel}
    }
    .into_any()
}
