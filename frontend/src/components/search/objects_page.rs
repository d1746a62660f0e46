use leadline_protocol::{
    ObjectId,
    objects_api::{Object, ObjectView},
};
use leptos::{html::Input, prelude::*};

use super::looking::Looking;
use crate::{
    components::{icon::*, inputs::icon_button, plan_result::remark},
    model::{format, search_form::set_listed},
    state::{App, search::library::Library},
};

/// The library of objects, and where they are looked for.
#[component]
pub fn ObjectsPage() -> impl IntoView {
    let App { library, scene, .. } = App::get();
    let chooser = NodeRef::<Input>::new();
    let uploading_to = StoredValue::new(None);
    let choose = Callback::new(move |object: Option<ObjectId>| {
        uploading_to.set_value(object);
        chooser.get().inspect(|chooser| chooser.click());
    });
    let chosen = move |_| {
        let Some((chooser, files)) = chooser.get().and_then(|it| it.files().map(|files| (it, files))) else { return };
        library.upload(uploading_to.get_value(), (0..files.length()).filter_map(|index| files.get(index)).collect());
        // So that the same file can be chosen again.
        chooser.set_value("");
    };
    let frame = move || scene.focus.read().as_ref()?.frame.clone();
    let objects = Memo::new(move |_| library.objects.get());
    view! {
        <section>
            <h2>"Objects to look for" <small role="status">{move || library.busy.get().then_some("Saving…")}</small></h2>
            <ul class="objects" aria-label="Objects">
                {move || objects.get().into_iter().map(|object| card(library, object, choose)).collect_view()}
            </ul>
            {name_field(library)}
            <div class="row fill spaced">
                {icon_button(UPLOAD, "From files", true.into(), move || choose.run(None))}
                {icon_button(CROP, "From camera", Signal::derive(move || frame().is_some()), move || frame().into_iter().for_each(|it| library.begin_crop(it)))}
            </div>
            <input type="file" hidden multiple accept="image/png,image/jpeg" aria-label="Pictures of the object" node_ref=chooser on:change=chosen />
            {refusal(library)}
            <p class="help">"Give close pictures of the object from above. To crop one from any frame, click the mosaic and open the frame."</p>
        </section>
        <Looking />
    }
    .into_any()
}

pub fn name_field(library: Library) -> AnyView {
    view! {
        <label class="field">
            "New object's name"
            <input
                type="text"
                maxlength="80"
                autocomplete="off"
                placeholder="Optional"
                prop:value=library.new_name
                on:input=move |event| library.new_name.set(event_target_value(&event))
            />
        </label>
    }
    .into_any()
}

pub fn refusal(library: Library) -> AnyView {
    (move || library.refusal.get().map(|cause| remark("alarm", format::sentence(Some(cause))))).into_any()
}

fn card(library: Library, Object { id, name, views }: Object, choose: Callback<Option<ObjectId>>) -> AnyView {
    let id = StoredValue::new(id);
    let thumbnail = move |view: ObjectView| {
        let features = format::count(view.keypoints.into(), "feature");
        view! {
            <figure>
                <img alt="View of the object" src=view.picture_url />
                <figcaption>{features}</figcaption>
                <button aria-label="Delete view" on:click=move |_| library.delete_view(id.get_value(), view.id)>{icon(CROSS)}</button>
            </figure>
        }
    };
    let asking = RwSignal::new(false);
    let (tick_label, first_name) = (format!("Look for {name}"), name.clone());
    view! {
        <li>
            <div class="row">
                <label class="check">
                    <input
                        type="checkbox"
                        aria-label=tick_label
                        prop:checked=move || !library.passed_over.read().contains(&id.read_value())
                        on:change=move |event| set_listed(&mut library.passed_over.write(), id.get_value(), !event_target_checked(&event))
                    />
                </label>
                <input
                    type="text"
                    aria-label="Object name"
                    maxlength="80"
                    value=first_name
                    on:change=move |event| library.rename(id.get_value(), event_target_value(&event))
                />
                <button class="quiet" aria-label="Delete object" aria-expanded=move || asking.get().to_string() on:click=move |_| asking.set(!asking.get())>
                    {icon(BIN)}
                </button>
            </div>
            <div class="row fill spaced" hidden=move || !asking.get()>
                {icon_button(BIN, "Delete it", true.into(), move || library.delete(id.get_value()))}
                {icon_button(UNDO, "Keep it", true.into(), move || asking.set(false))}
            </div>
            <div class="views">
                {views.into_iter().map(thumbnail).collect_view()}
                {icon_button(PLUS, "Add views", true.into(), move || choose.run(Some(id.get_value())))}
            </div>
        </li>
    }
    .into_any()
}
