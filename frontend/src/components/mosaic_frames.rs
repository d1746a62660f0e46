//! Which frames are in the mosaic: those left out, and those of other dives.

use leadline_protocol::{api::Mission, mosaic::UnplacedFrame};
use leptos::prelude::*;

use crate::{
    api, browser,
    model::format,
    state::{App, latest::keep_up},
};

const MOST_LISTED: usize = 200;
const REFRESH_MS: i32 = 3000;

#[component]
pub fn UnplacedFrames() -> impl IntoView {
    let App { mosaic, scene, .. } = App::get();
    let count = Memo::new(move |_| mosaic.figure(|it| it.unplaced_frames));
    let (frames, open) = (RwSignal::new(Vec::<UnplacedFrame>::new()), RwSignal::new(false));
    keep_up(
        move || Some((scene.wanted().filter(|_| open.get())?.0, count.get())),
        REFRESH_MS,
        move |(subject, _)| async move {
            if let Some(unplaced) = scene.accept(&subject, api::mosaic::unplaced(&subject.mission, MOST_LISTED).await) {
                frames.try_set(unplaced);
            }
        },
    );
    let row = |UnplacedFrame { frame, reason }| {
        let name = frame.frame.file.unwrap_or_else(|| format!("Frame {}", frame.stamp.id));
        view! {
            <li>
                <time>{format::clock(frame.stamp.time_ms)}</time>
                <span><a href=frame.picture_url target="_blank">{name}</a> " " {format::sentence(Some(reason))}</span>
            </li>
        }
    };
    let more = move || {
        let listed = frames.read().len() as u64;
        (listed > 0 && count.get() > listed).then(|| format!("And {} more.", count.get() - listed))
    };
    view! {
        <details class="more unplaced" hidden=move || count.get() == 0 on:toggle=move |_| open.update(|open| *open = !*open)>
            <summary>"Why frames are unplaced"</summary>
            <ol class="log">{move || frames.get().into_iter().map(row).collect_view()}</ol>
            <p class="help">{more}</p>
        </details>
    }
    .into_any()
}

#[component]
pub fn JoinedDives() -> impl IntoView {
    let App { mosaic, missions, scene, .. } = App::get();
    let others = Memo::new(move |_| {
        let shown = scene.subject.get().map(|subject| subject.mission);
        let list = missions.list.get().into_iter();
        list.filter(|other| other.frame_count > 0 && Some(&other.id) != shown.as_ref()).collect::<Vec<_>>()
    });
    let row = move |other: Mission| {
        let id = StoredValue::new(other.id);
        let joined = RwSignal::new(false);
        // The box is the operator's while a change is on its way, and the station's afterwards.
        Effect::new(move || {
            if !mosaic.changing.get() {
                joined.set(mosaic.summary.read().as_ref().is_some_and(|it| it.joined.contains(&id.read_value())));
            }
        });
        let tick = move |event| {
            joined.set(event_target_checked(&event));
            mosaic.set_joined(id.get_value(), joined.get());
        };
        let frame_count = move || missions.find(&id.read_value()).map_or(0, |it| it.frame_count);
        let detail =
            move || format!("{} · {}", browser::date_and_time(other.started_ms), format::count(frame_count(), "frame"));
        view! {
            <label class="check dive">
                <input
                    type="checkbox"
                    disabled=move || mosaic.changing.get() || mosaic.summary.read().is_none()
                    prop:checked=joined
                    on:change=tick
                />
                <span>{other.name} <small>{detail}</small></span>
            </label>
        }
    };
    let help = move || match others.read().is_empty() {
        true => "No other mission has frames.",
        false => "Tick a mission to match its frames into this mosaic.",
    };
    view! {
        <section>
            <h2>"Join other dives"</h2>
            <p class="help">{help}</p>
            <For each=move || others.get() key=|other| other.id.clone() children=row />
        </section>
    }
    .into_any()
}
