use leptos::prelude::*;
use web_sys::KeyboardEvent;

use super::icon::*;
use crate::{model::format, state::App};

const SPEEDS: [i64; 6] = [1, 2, 5, 10, 30, 100];
const ARROW_STEP_MS: i64 = 1000;

/// Takes the place of the steering commands, so that nobody steers by the past.
#[component]
pub fn ReplayBar() -> impl IntoView {
    let replay = App::get().replay;
    let at_ms = move || replay.at_ms().unwrap_or_default();
    let elapsed_ms = move || at_ms() - replay.span_ms().0;
    let length_ms = move || replay.span_ms().1 - replay.span_ms().0;
    let seek = move |event| replay.seek(replay.span_ms().0 + event_target_value(&event).parse().unwrap_or(0));
    let step = move |event: KeyboardEvent| {
        let direction = match event.key().as_str() {
            "ArrowLeft" | "ArrowDown" => -1,
            "ArrowRight" | "ArrowUp" => 1,
            _ => return,
        };
        event.prevent_default();
        replay.seek(at_ms() + direction * ARROW_STEP_MS);
    };
    let speeds = SPEEDS.map(|speed| {
        view! { <option value=speed selected=replay.speed.get_untracked() == speed>{format!("{speed}×")}</option> }
    });
    let seconds = |milliseconds: i64| format::duration(milliseconds as f64 / 1000.0);
    view! {
        <footer class="dock replay-bar" aria-label="Replay">
            <button class="play" on:click=move |_| replay.toggle_playing()>
                {move || if replay.playing.get() { (icon(PAUSE), "Pause") } else { (icon(PLAY), "Play") }}
            </button>
            <select
                aria-label="Replay speed"
                on:change=move |event| replay.speed.set(event_target_value(&event).parse().unwrap_or(1))
            >
                {speeds}
            </select>
            <input
                type="range"
                aria-label="Replay time"
                aria-valuetext=move || format::clock(at_ms())
                min="0"
                max=length_ms
                prop:value=move || elapsed_ms() as f64
                on:input=seek
                on:keydown=step
            />
            <div class="replay-time">
                <strong>{move || format::clock(at_ms())} " UTC"</strong>
                <span>{move || format!("{} of {}", seconds(elapsed_ms()), seconds(length_ms()))}</span>
            </div>
            <button class="primary" on:click=move |_| replay.close()>"Back to live"</button>
        </footer>
    }
}
