//! Messages that float over the map.

use leadline_protocol::api::CommandStatus;
use leptos::prelude::*;

use super::{command_list::status_look, icon::*, positions::type_button};
use crate::{
    browser,
    model::{
        drawing::{Drawing, RingKind, Sketch},
        format,
        roster::Contact,
    },
    state::{App, commands::Fate, draft::Tool, fleet::StationLink},
};

/// An acceptance fades after this long. A failure stays until it is dismissed.
pub const ACCEPTED_SHOWN_MS: i64 = 6000;

pub fn notice(tone: &'static str, path: &'static str, title: String, detail: String, buttons: AnyView) -> AnyView {
    view! {
        <div class=format!("notice {tone}") role=if tone == "alarm" { "alert" } else { "status" }>
            {icon(path)}
            <p><strong>{title}</strong> " " {detail}</p>
            {buttons}
        </div>
    }
    .into_any()
}

pub fn dismiss(action: impl Fn() + 'static) -> AnyView {
    view! { <button class="quiet" aria-label="Dismiss" on:click=move |_| action()>{icon(CROSS)}</button> }.into_any()
}

/// Says when what is on screen is not the present.
#[component]
pub fn Alarms() -> impl IntoView {
    let App { fleet, replay, company, .. } = App::get();
    let is_relayed = move || {
        let (roster, selected) = (company.roster.read(), fleet.selected_id.get());
        roster.iter().any(|it| Some(&it.id) == selected.as_ref() && matches!(it.contact, Contact::Relayed(_)))
    };
    let trouble = Memo::new(move |_| match fleet.station.get() {
        StationLink::Lost => Some((
            "alarm",
            "Station unreachable.",
            "Nothing here is current, and commands cannot be sent. Reconnecting…",
        )),
        StationLink::Connecting => Some(("", "Connecting to the station…", "")),
        StationLink::Up if fleet.selected.read().is_none() && !replay.is_open.get() => {
            Some(("", "No vehicle yet.", "Start leadline-agent with this station's address. You can plan meanwhile."))
        }
        StationLink::Up if !replay.is_open.get() && fleet.selected_is_on_radio() => {
            Some(("warning", "On the radio.", "No camera, driving by hand or large plans."))
        }
        StationLink::Up if !replay.is_open.get() && is_relayed() => {
            Some(("alarm", "Vehicle link lost.", "Its position on the map is relayed. Commands cannot reach it."))
        }
        StationLink::Up => (fleet.selected_is_stale() && !replay.is_open.get()).then_some((
            "alarm",
            "Vehicle link lost.",
            "This is its last known state. It may still be moving.",
        )),
    });
    let replayed = move || {
        let mission = replay.mission.get()?;
        let detail = format!("{}, begun {}", mission.name, browser::date_and_time(mission.started_ms));
        Some(notice("replay", CLOCK, "Replay, not live.".into(), detail, ().into_any()))
    };
    let troubled = move || {
        let (tone, title, detail) = trouble.get()?;
        let path = match tone {
            "alarm" => ALERT,
            "warning" => RADIO,
            _ => CLOCK,
        };
        Some(notice(tone, path, title.into(), detail.into(), ().into_any()))
    };
    (troubled, replayed)
}

/// Says what a click on the map will do.
#[component]
pub fn ToolHint() -> impl IntoView {
    let app = App::get();
    let App { workspace, draft, .. } = app;
    let hint = Memo::new(move |_| {
        let corners = "Click each corner, then the first one again.";
        match draft.sketching() {
            _ if workspace.picking_home.get() => Some((TARGET, "Set home.", "Click the map where home is to be.")),
            _ if workspace.picking_target.get() => Some((TARGET, "Go to.", "Click the map to send the vehicle there.")),
            _ if !app.is_planning() || workspace.tool.get().is_some() => None,
            Some(RingKind::Outline) => Some((OUTLINE, "Area.", corners)),
            Some(RingKind::Hole) => Some((HOLE, "Hole.", corners)),
            Some(RingKind::Skip) => Some((SKIP, "Skip zone: not surveyed, may be crossed.", corners)),
            Some(RingKind::KeepOut) => Some((KEEP_OUT, "Keep-out zone: never entered.", corners)),
            None => draft.tool.get().map(|tool| match tool {
                Tool::Erase => (ERASE, "Erase.", "Click a corner, or inside a zone, hole or area."),
                Tool::SwitchZone => {
                    (SWITCH, "Switch.", "Click inside a zone or hole to change it between skip and keep-out.")
                }
            }),
        }
    });
    let cancel = move |_| match workspace.picking_target.get() {
        true => workspace.picking_target.set(false),
        false => draft.put_down_tools(),
    };
    let can_close = move || draft.drawing.read().sketch.as_ref().is_some_and(Sketch::can_close);
    move || {
        let (path, title, detail) = hint.get()?;
        let is_tool = path == ERASE || path == SWITCH;
        let finish = (!is_tool && path != TARGET).then(|| {
            view! {
                <button disabled=move || !can_close() on:click=move |_| draft.edit(Drawing::close_sketch)>"Finish"</button>
            }
        });
        let buttons = view! { {(!is_tool).then(type_button)} {finish} <button on:click=cancel>{if is_tool { "Done" } else { "Cancel" }}</button> };
        Some(notice("hint", path, title.into(), detail.into(), buttons.into_any()))
    }
}

/// What became of the last command given from this page.
#[component]
pub fn CommandNotice() -> impl IntoView {
    let App { commands, fleet, .. } = App::get();
    let shown = Memo::new(move |_| {
        commands.given.get().filter(|given| {
            let accepted = matches!(given.fate, Fate::Known(CommandStatus::Accepted, _));
            !accepted || fleet.now_ms.get() - given.changed_ms < ACCEPTED_SHOWN_MS
        })
    });
    let content = move || {
        let given = shown.get()?;
        let ((word, path, tone), reason) = match given.fate {
            Fate::Sending => (("sending", CLOCK, ""), None),
            Fate::Failed(cause) => (("failed", ALERT, "alarm"), Some(cause)),
            Fate::Known(status, reason) => (status_look(status), reason),
        };
        let title = format!("{}: {word}.", given.label);
        Some(notice(tone, path, title, format::sentence(reason), dismiss(move || commands.given.set(None))))
    };
    view! { <div class="command-notice" aria-live="polite">{content}</div> }
}

#[component]
pub fn Problem() -> impl IntoView {
    let problem = App::get().workspace.problem;
    let shown = Memo::new(move |_| problem.get());
    move || {
        let sentence = format::sentence(Some(shown.get()?));
        Some(notice("alarm", ALERT, String::new(), sentence, dismiss(move || problem.set(None))))
    }
}
