//! Typing a position, and choosing how positions are shown.

use leadline_protocol::{
    Action, LatLon,
    position::{PositionFormat, parse_position},
};
use leptos::{html::Input, prelude::*};

use super::{
    icon::*,
    inputs::{icon_button, select},
};
use crate::{
    model::{drawing::Corner, format, measure::Leg},
    state::{App, stored::stored},
};

const EXAMPLE: &str = "13 11.4 N 59 38.4 W";
const FORMATS: [(PositionFormat, &str); 3] = [
    (PositionFormat::Degrees, "Decimal degrees"),
    (PositionFormat::Minutes, "Degrees and minutes"),
    (PositionFormat::Seconds, "Degrees, minutes and seconds"),
];

/// Says how it read the text, and how far that is from the vehicle, before anything is done with it.
fn entry(
    (label, verb): (&'static str, &'static str),
    text: RwSignal<String>,
    takes_focus: bool,
    on_place: Box<dyn Fn(LatLon)>,
) -> AnyView {
    let App { workspace, fleet, .. } = App::get();
    let vehicle = move || fleet.reading(|now| now.position);
    let place = move || parse_position(&text.read(), vehicle());
    let was_refused = RwSignal::new(false);
    let reading = move || match place() {
        Ok(place) => {
            let leg = vehicle().map(|from| Leg::between(from, place));
            let range = leg.map(|leg| format!("\n{} from the vehicle", format::leg(leg)));
            workspace.position(place) + &range.unwrap_or_default()
        }
        Err(_) if text.read().is_empty() && !was_refused.get() => String::new(),
        Err(cause) => cause.to_string(),
    };
    let input = NodeRef::<Input>::new();
    Effect::new(move || {
        if let Some(input) = input.get().filter(|_| takes_focus) {
            // The map takes the focus when a tool is picked up, which may be in this same moment.
            request_animation_frame(move || drop(input.focus()));
        }
    });
    let submit = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        let place = untrack(place);
        was_refused.set(place.is_err());
        place.into_iter().for_each(&on_place);
    };
    view! {
        <form class="position-entry" on:submit=submit>
            <label class="field">
                {label}
                <input
                    type="text"
                    autocomplete="off"
                    spellcheck="false"
                    placeholder=EXAMPLE
                    node_ref=input
                    aria-invalid=move || was_refused.get().to_string()
                    prop:value=text
                    on:input=move |event| {
                        was_refused.set(false);
                        text.set(event_target_value(&event));
                    }
                />
            </label>
            <button>{verb}</button>
            <output>{reading}</output>
        </form>
    }
    .into_any()
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Target,
    Home,
    NewCorner,
    Corner(Corner, LatLon),
}

/// Takes a typed position in place of the click that the map is waiting for.
#[component]
pub fn TypedPosition() -> impl IntoView {
    let app = App::get();
    let App { workspace, draft, commands, .. } = app;
    let (target, home, corner) = (
        stored("typed_target", String::new()),
        stored("typed_home", String::new()),
        stored("typed_corner", String::new()),
    );
    let moved = RwSignal::new(String::new());
    let purpose = Memo::new(move |_| match draft.chosen_corner.get() {
        _ if workspace.picking_target.get() => {
            workspace.typing.get().then(|| if workspace.picking_home.get() { Purpose::Home } else { Purpose::Target })
        }
        _ if !app.is_planning() || workspace.tool.get().is_some() => None,
        _ if draft.sketching().is_some() => workspace.typing.get().then_some(Purpose::NewCorner),
        chosen => chosen.and_then(|it| Some(Purpose::Corner(it, draft.drawing.read().corner(it)?))),
    });
    move || {
        let purpose = purpose.get()?;
        let (words, text) = match purpose {
            Purpose::Target => (("Position to go to", "Go"), target),
            Purpose::Home => (("Position of home", "Set"), home),
            Purpose::NewCorner => (("Next corner", "Add"), corner),
            Purpose::Corner(_, at) => {
                moved.set(untrack(|| workspace.position(at)));
                (("This corner", "Move"), moved)
            }
        };
        let send = move |action| {
            workspace.picking_target.set(false);
            commands.send(action);
        };
        let act = move |at| {
            match purpose {
                Purpose::Target => send(Action::GoTo { target: at }),
                Purpose::Home => send(Action::SetHome { home: Some(at) }),
                Purpose::NewCorner => draft.edit(|drawing| drawing.add_point(at)),
                Purpose::Corner(corner, _) => draft.edit(|drawing| drawing.move_corner(corner, at)),
            }
            text.set(String::new());
            let is_in_view = workspace.view.get().is_some_and(|view| view.including(at) == view);
            if !is_in_view && matches!(purpose, Purpose::NewCorner | Purpose::Corner(..)) {
                crate::map::fit(app);
            }
        };
        let close = move || {
            workspace.typing.set(false);
            draft.chosen_corner.set(None);
        };
        let on_key = move |event: web_sys::KeyboardEvent| {
            if event.key() == "Escape" {
                close();
            }
        };
        // A text field keeps the stop key from working, so it takes the focus only when it was asked for.
        let entry = entry(words, text, !matches!(purpose, Purpose::Corner(..)), Box::new(act));
        Some(
            view! { <div class="notice typed" on:keydown=on_key>{entry} {super::notices::dismiss(close)}</div> }
                .into_any(),
        )
    }
}

/// Opens [`TypedPosition`].
pub fn type_button() -> AnyView {
    let typing = App::get().workspace.typing;
    icon_button(PENCIL, "Type", Signal::derive(move || !typing.get()), move || typing.set(true))
}

#[component]
pub fn Positions() -> impl IntoView {
    let workspace = App::get().workspace;
    let chosen = Signal::derive(move || workspace.position_format.get() as usize);
    let choose = move |index: usize| workspace.position_format.set(FORMATS[index % FORMATS.len()].0);
    let text = stored("typed_centre", String::new());
    Effect::new(move || {
        if text.read().is_empty() {
            workspace.sought.set(None);
        }
    });
    let centre = move |at| {
        workspace.following.set(false);
        workspace.in_3d.set(false);
        workspace.sought.set(Some(at));
    };
    view! {
        <section>
            <h2>"Positions"</h2>
            {select("Show positions in", FORMATS.map(|it| it.1).to_vec(), chosen, choose)}
            {entry(("Centre the map on", "Centre"), text, false, Box::new(centre))}
        </section>
    }
    .into_any()
}
