//! Logic that needs no browser.

pub mod drawing;
pub mod format;
pub mod history;
pub mod plan_form;
pub mod rings;
pub mod track;
