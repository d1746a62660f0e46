//! Mission programs, after the Graphical State Space Programming of Girdhar et al. (2011). Nothing here knows a vehicle.
//!
//! ```
//! use leadline_program::{Checked, Executive, Goal, Report};
//! use leadline_protocol::{program::Program, state::Abilities};
//!
//! let program = Program { code: "return_home();".into(), ..Program::default() };
//! let checked = Checked::new(&program, &Abilities::default()).unwrap();
//! let orders = Executive::start(checked, None, None).step(Report::default(), 0.1);
//! assert_eq!(orders.helm.unwrap().goal, Goal::ReturnHome);
//! ```

mod check;
mod executive;
mod limits;
mod orders;
mod regions;
mod script;
mod shape;
mod suggest;
mod vocabulary;

pub use check::{Checked, check, uses};
pub use executive::Executive;
pub use orders::{Exchange, Goal, Job, JobId, Launch, Orders, Report, State, Vertical};
