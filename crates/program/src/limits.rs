//! The limits that docs/programs.md states.

pub const WAYPOINTS: usize = 1_000;
pub const REGIONS: usize = 200;
pub const RULES: usize = 64;
pub const USER_VARIABLES: usize = 64;
pub const CORNERS: usize = 500;
pub const CORNERS_IN_ALL: usize = 5_000;
pub const NAME_CHARS: usize = 80;
pub const CODE_BYTES: usize = 16_000;
pub const CODE_BYTES_IN_ALL: usize = 200_000;
/// From the origin, east or north.
pub const REACH_M: f64 = 100_000.0;
/// Of any other number, so that arithmetic on it stays finite.
pub const MAGNITUDE: f64 = 1e12;
pub const PROBLEMS: usize = 50;

pub const OPERATIONS_PER_STEP: u64 = 2_000;
pub const OPERATIONS_WITHOUT_WAITING: u64 = 100_000;
/// What a call to the vehicle counts as, since it passes between threads.
pub const OPERATIONS_PER_CALL: u64 = 50;
pub const CALL_DEPTH: usize = 16;
pub const NESTING: usize = 64;
pub const LOCAL_VARIABLES: usize = 100;
pub const STRING_BYTES: usize = 2_000;
pub const ARRAY_ITEMS: usize = 1_000;
pub const MAP_ENTRIES: usize = 100;
pub const ARGUMENTS: usize = 32;
/// Room for the deepest code that the limits above allow. Only the pages that are touched take memory.
pub const STACK_BYTES: usize = 32 << 20;
