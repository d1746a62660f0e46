//! Logic that needs no browser.

pub mod drawing;
pub mod format;
pub mod plan_form;
pub mod track;
