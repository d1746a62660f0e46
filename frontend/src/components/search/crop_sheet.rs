use leadline_protocol::api::LoggedFrame;
use leptos::{html::Div, prelude::*};
use web_sys::{KeyboardEvent, PointerEvent};

use super::objects_page::{name_field, refusal};
use crate::{
    components::{
        icon::*,
        inputs::{icon_button, select},
    },
    model::crop::CropBox,
    state::App,
};

const KEY_STEP: f64 = 0.02;

/// A frame on which a box is drawn, to become a view of an object.
#[component]
pub fn CropSheet(frame: LoggedFrame) -> impl IntoView {
    let library = App::get().library;
    let (id, width_px, height_px) = (frame.stamp.id, frame.frame.width_px, frame.frame.height_px);
    let (drawn, dragging) = (RwSignal::new(CropBox::MIDDLE), StoredValue::new(false));
    let picture = NodeRef::<Div>::new();
    picture.on_load(|picture| request_animation_frame(move || drop(picture.focus())));
    let point = move |event: &PointerEvent| {
        let picture = picture.get()?;
        let _ = picture.set_pointer_capture(event.pointer_id());
        let share = |offset: i32, whole: i32| f64::from(offset) / f64::from(whole.max(1));
        Some([share(event.offset_x(), picture.client_width()), share(event.offset_y(), picture.client_height())])
    };
    let begin = move |event: PointerEvent| {
        if let Some(at) = point(&event) {
            dragging.set_value(true);
            drawn.set(CropBox { from: at, to: at });
        }
    };
    let stretch = move |event: PointerEvent| {
        if let Some(at) = dragging.get_value().then(|| point(&event)).flatten() {
            drawn.write().to = at;
        }
    };
    let nudge = move |event: KeyboardEvent| {
        let step = match event.key().as_str() {
            "ArrowLeft" => [-KEY_STEP, 0.0],
            "ArrowRight" => [KEY_STEP, 0.0],
            "ArrowUp" => [0.0, -KEY_STEP],
            "ArrowDown" => [0.0, KEY_STEP],
            _ => return,
        };
        event.stop_propagation();
        drawn.set(drawn.get().nudged(step, event.shift_key()));
    };
    let inset = move || {
        let [left, top, right, bottom] = drawn.get().edges().map(|share| 100.0 * share);
        format!("inset:{top:.2}% {:.2}% {:.2}% {left:.2}%", 100.0 - right, 100.0 - bottom)
    };
    let crop = move || drawn.get().in_frame(id, width_px, height_px);
    // Zero is a new object.
    let target = RwSignal::new(0_usize);
    let choices = move || {
        let names = library.objects.get().into_iter().map(|object| object.name);
        let names: Vec<_> = std::iter::once("A new object".to_owned()).chain(names).collect();
        select("A view of", names, target.into(), move |index| target.set(index))
    };
    let save = move |_| {
        let object = target.get().checked_sub(1).and_then(|index| Some(library.objects.read().get(index)?.id.clone()));
        library.save_crop(object, crop());
    };
    view! {
        <section class="sheet" role="dialog" aria-label="Crop an object">
            <header>
                <h2>"Crop an object" <small>"Drag a tight box round it. Or move the box with the arrows, and size it with Shift."</small></h2>
                {icon_button(CROSS, "Cancel", true.into(), move || library.cropping.set(None))}
            </header>
            <div class="frame-view crop">
                <div class="stand">
                    <div
                        class="picture"
                        style=format!("--aspect:{width_px}/{height_px}")
                        tabindex="0"
                        node_ref=picture
                        on:pointerdown=begin
                        on:pointermove=stretch
                        on:lostpointercapture=move |_| dragging.set_value(false)
                        on:keydown=nudge
                    >
                        <img draggable="false" alt=format!("Frame {id}") src=frame.picture_url />
                        <i style=inset></i>
                    </div>
                </div>
                <div>
                    {choices}
                    {move || (target.get() == 0).then(|| name_field(library))}
                    <button class="primary" disabled=library.busy on:click=save>{icon(CHECK)} "Save view"</button>
                    <p class="help">{move || format!("{} × {} pixels", crop().width_px, crop().height_px)}</p>
                    {refusal(library)}
                </div>
            </div>
        </section>
    }
    .into_any()
}
