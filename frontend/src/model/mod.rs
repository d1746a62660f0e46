//! Logic that needs no browser.

pub mod behaviours;
pub mod coverage_curve;
pub mod crop;
pub mod depths;
pub mod drawing;
pub mod failsafe_form;
pub mod footprint;
pub mod format;
pub mod history;
pub mod import_form;
pub mod links;
pub mod lock;
pub mod measure;
pub mod plan_form;
pub mod program;
pub mod rings;
pub mod roster;
pub mod search_form;
pub mod shape_uses;
pub mod stick;
pub mod topics;
pub mod track;
