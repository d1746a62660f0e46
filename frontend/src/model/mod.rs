//! Logic that needs no browser.

pub mod depths;
pub mod drawing;
pub mod format;
pub mod history;
pub mod links;
pub mod lock;
pub mod measure;
pub mod plan_form;
pub mod rings;
pub mod track;
