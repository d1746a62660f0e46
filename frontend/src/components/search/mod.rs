//! The Search panel, and the parts of a search that show elsewhere.

mod crop_sheet;
mod fleet_page;
mod locate;
mod looking;
mod objects_page;
mod order_notice;
mod share_form;
mod sightings_page;

pub use crop_sheet::CropSheet;
use leptos::prelude::*;
pub use locate::LocateSection;
pub use order_notice::OrderNotice;
pub use share_form::{SearchButtons, ShareForm, shares};
pub use sightings_page::{ChosenSighting, ReviewBadge};

use crate::state::{App, search::SearchPage};

const PAGES: [(SearchPage, &str); 3] =
    [(SearchPage::Fleet, "Fleet"), (SearchPage::Objects, "Objects"), (SearchPage::Sightings, "Sightings")];

#[component]
pub fn SearchPanel() -> impl IntoView {
    let page = App::get().workspace.search_page;
    let open = Memo::new(move |_| page.get());
    let tabs = PAGES.map(|(each, label)| {
        view! {
            <button aria-pressed=move || (open.get() == each).to_string() on:click=move |_| page.set(each)>
                {label} {(each == SearchPage::Sightings).then(ReviewBadge)}
            </button>
        }
    });
    let body = move || match open.get() {
        SearchPage::Fleet => fleet_page::FleetPage().into_any(),
        SearchPage::Objects => objects_page::ObjectsPage().into_any(),
        SearchPage::Sightings => sightings_page::SightingsPage().into_any(),
    };
    view! { <div class="pages row fill">{tabs}</div> {body} }.into_any()
}
