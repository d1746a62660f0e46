//! Hulls: how a demand for speed and turn becomes motion through the water.

/// The top speed of every hull, as a multiple of its cruising speed.
const TOP_SPEED_RATIO: f64 = 2.0;

/// What a hull's speed and yaw controllers are asked for. The default is motors off.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Demand {
    /// Through the water.
    pub speed_m_s: f64,
    /// Through the water to starboard. A hull that cannot move sideways ignores it.
    pub sway_m_s: f64,
    /// Downward. A boat ignores it.
    pub heave_m_s: f64,
    /// To starboard.
    pub turn_rate_rad_s: f64,
}

/// Motion through the water, in the hull's own axes.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Motion {
    pub surge_m_s: f64,
    /// To starboard.
    pub sway_m_s: f64,
    /// Downward. It stays zero for a boat.
    pub heave_m_s: f64,
    pub turn_rate_rad_s: f64,
}

/// The fixed facts of a hull.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Particulars {
    pub kind: &'static str,
    pub length_m: f64,
    pub cruise_speed_m_s: f64,
    pub max_speed_m_s: f64,
    /// A turn that it holds with steering to spare. Zero means that it turns on the spot.
    pub turn_radius_m: f64,
    pub moves_sideways: bool,
    pub endurance_s: f64,
    /// The share of the wind's speed at which it is blown through the water.
    pub leeway: f64,
}

pub trait Hull: Send {
    fn particulars(&self) -> Particulars;

    /// Advances `motion` by a few hundredths of a second. Returns the thrust used, where 1 is that of cruising.
    fn step(&mut self, motion: &mut Motion, demand: Demand, step_s: f64) -> f64;
}

/// A catamaran with two air propellers that only push forward. It steers by their difference, so every turn also
/// drives it ahead, and it slows only by drag.
pub struct Airboat {
    cruise_speed_m_s: f64,
    turn_radius_m: f64,
    /// Port and starboard, as the acceleration that each gives.
    thrusts_m_s2: [f64; 2],
}

impl Airboat {
    const SURGE_DAMPING_PER_S: f64 = 0.5;
    const YAW_DAMPING_PER_S: f64 = 2.0;
    const SWAY_LAG_S: f64 = 0.25;
    const PROPELLER_LAG_S: f64 = 0.15;
    const SPEED_GAIN_PER_S: f64 = 0.6;
    const YAW_GAIN_PER_S: f64 = 2.5;

    pub fn new(cruise_speed_m_s: f64, turn_radius_m: f64) -> Self {
        Self { cruise_speed_m_s, turn_radius_m, thrusts_m_s2: [0.0; 2] }
    }

    /// Damping is half linear and half quadratic at cruising speed.
    fn damping(&self, speed_m_s: f64) -> f64 {
        0.5 + 0.5 * speed_m_s.abs() / self.cruise_speed_m_s
    }

    fn drag_m_s2(&self, speed_m_s: f64) -> f64 {
        Self::SURGE_DAMPING_PER_S * self.damping(speed_m_s) * speed_m_s
    }

    /// The circle that it settles into on one propeller. At speed, skidding tightens it a little.
    fn tightest_radius_m(&self) -> f64 {
        self.turn_radius_m / 2.0
    }

    /// Yaw acceleration for each unit of difference in thrust.
    fn leverage_per_m(&self) -> f64 {
        Self::YAW_DAMPING_PER_S / (Self::SURGE_DAMPING_PER_S * self.tightest_radius_m())
    }

    /// The on-board mixer. Steering comes before speed when the propellers cannot give both.
    fn mix(&self, motion: &Motion, demand: Demand) -> [f64; 2] {
        if demand.speed_m_s <= 0.0 {
            return [0.0; 2];
        }
        let most_m_s2 = self.drag_m_s2(TOP_SPEED_RATIO * self.cruise_speed_m_s) / 2.0;
        // Full helm at full power would spin it out.
        let fastest_turn_rad_s = demand.speed_m_s.min(self.cruise_speed_m_s) / self.tightest_radius_m();
        let turn_rad_s = demand.turn_rate_rad_s.clamp(-fastest_turn_rad_s, fastest_turn_rad_s);
        let yaw_rad_s2 = Self::YAW_DAMPING_PER_S * self.damping(motion.surge_m_s) * turn_rad_s
            + Self::YAW_GAIN_PER_S * (turn_rad_s - motion.turn_rate_rad_s);
        let difference = (yaw_rad_s2 / self.leverage_per_m()).clamp(-most_m_s2, most_m_s2);
        let sum = (self.drag_m_s2(demand.speed_m_s) + Self::SPEED_GAIN_PER_S * (demand.speed_m_s - motion.surge_m_s))
            .min(2.0 * most_m_s2 - difference.abs())
            .max(difference.abs());
        [(sum + difference) / 2.0, (sum - difference) / 2.0]
    }
}

impl Hull for Airboat {
    fn particulars(&self) -> Particulars {
        Particulars {
            kind: "airboat",
            length_m: 1.6,
            cruise_speed_m_s: self.cruise_speed_m_s,
            max_speed_m_s: TOP_SPEED_RATIO * self.cruise_speed_m_s,
            turn_radius_m: self.turn_radius_m,
            moves_sideways: false,
            endurance_s: 7200.0,
            leeway: 0.025,
        }
    }

    fn step(&mut self, motion: &mut Motion, demand: Demand, step_s: f64) -> f64 {
        let wanted = self.mix(motion, demand);
        for (thrust, wanted) in self.thrusts_m_s2.iter_mut().zip(wanted) {
            *thrust += (wanted - *thrust) * step_s / Self::PROPELLER_LAG_S;
        }
        let [port, starboard] = self.thrusts_m_s2;
        let Motion { surge_m_s, sway_m_s, turn_rate_rad_s, .. } = *motion;
        let yaw_drag_rad_s2 = Self::YAW_DAMPING_PER_S * self.damping(surge_m_s) * turn_rate_rad_s;
        motion.surge_m_s += (port + starboard - self.drag_m_s2(surge_m_s) + sway_m_s * turn_rate_rad_s) * step_s;
        motion.sway_m_s -= (surge_m_s * turn_rate_rad_s + sway_m_s / Self::SWAY_LAG_S) * step_s;
        motion.turn_rate_rad_s += (self.leverage_per_m() * (port - starboard) - yaw_drag_rad_s2) * step_s;
        (port + starboard) / self.drag_m_s2(self.cruise_speed_m_s)
    }
}

/// A small round hull with two reversible thrusters. It brakes, and turns on the spot.
pub struct RoundHull {
    cruise_speed_m_s: f64,
}

impl RoundHull {
    const LAG_S: f64 = 0.12;
    const MAX_ACCELERATION_M_S2: f64 = 2.0;
    const MAX_TURN_RATE_RAD_S: f64 = std::f64::consts::PI;

    pub fn new(cruise_speed_m_s: f64) -> Self {
        Self { cruise_speed_m_s }
    }
}

impl Hull for RoundHull {
    fn particulars(&self) -> Particulars {
        Particulars {
            kind: "round",
            length_m: 0.4,
            cruise_speed_m_s: self.cruise_speed_m_s,
            max_speed_m_s: TOP_SPEED_RATIO * self.cruise_speed_m_s,
            turn_radius_m: 0.0,
            moves_sideways: false,
            endurance_s: 8.0 * 3600.0,
            leeway: 0.01,
        }
    }

    fn step(&mut self, motion: &mut Motion, demand: Demand, step_s: f64) -> f64 {
        let top_m_s = TOP_SPEED_RATIO * self.cruise_speed_m_s;
        let acceleration_m_s2 = (demand.speed_m_s.clamp(-top_m_s, top_m_s) - motion.surge_m_s) / Self::LAG_S;
        let turn_rad_s = demand.turn_rate_rad_s.clamp(-Self::MAX_TURN_RATE_RAD_S, Self::MAX_TURN_RATE_RAD_S);
        motion.surge_m_s += acceleration_m_s2.clamp(-Self::MAX_ACCELERATION_M_S2, Self::MAX_ACCELERATION_M_S2) * step_s;
        motion.turn_rate_rad_s += (turn_rad_s - motion.turn_rate_rad_s) * step_s / Self::LAG_S;
        (motion.surge_m_s / self.cruise_speed_m_s).powi(2) + 0.2 * motion.turn_rate_rad_s.abs()
    }
}

/// A small ROV with vectored thrusters. It moves any way whatever its heading, but has more drag sideways.
pub struct Rov {
    cruise_speed_m_s: f64,
}

impl Rov {
    const LAG_S: f64 = 0.2;
    const MAX_ACCELERATION_M_S2: f64 = 1.5;
    const MAX_TURN_RATE_RAD_S: f64 = 1.5;
    const MAX_HEAVE_M_S: f64 = 0.5;
    /// Drag sideways, as a multiple of drag ahead at the same speed.
    const SWAY_DRAG: f64 = 1.5;

    pub fn new(cruise_speed_m_s: f64) -> Self {
        Self { cruise_speed_m_s }
    }
}

impl Hull for Rov {
    fn particulars(&self) -> Particulars {
        Particulars {
            kind: "rov",
            length_m: 0.5,
            cruise_speed_m_s: self.cruise_speed_m_s,
            max_speed_m_s: TOP_SPEED_RATIO * self.cruise_speed_m_s,
            turn_radius_m: 0.0,
            moves_sideways: true,
            endurance_s: 3.0 * 3600.0,
            leeway: 0.0,
        }
    }

    fn step(&mut self, motion: &mut Motion, demand: Demand, step_s: f64) -> f64 {
        let top_m_s = TOP_SPEED_RATIO * self.cruise_speed_m_s;
        let approach = |speed_m_s: &mut f64, wanted_m_s: f64, top_m_s: f64| {
            let acceleration_m_s2 = (wanted_m_s.clamp(-top_m_s, top_m_s) - *speed_m_s) / Self::LAG_S;
            *speed_m_s += acceleration_m_s2.clamp(-Self::MAX_ACCELERATION_M_S2, Self::MAX_ACCELERATION_M_S2) * step_s;
        };
        approach(&mut motion.surge_m_s, demand.speed_m_s, top_m_s);
        approach(&mut motion.sway_m_s, demand.sway_m_s, top_m_s / Self::SWAY_DRAG.sqrt());
        approach(&mut motion.heave_m_s, demand.heave_m_s, Self::MAX_HEAVE_M_S);
        let turn_rad_s = demand.turn_rate_rad_s.clamp(-Self::MAX_TURN_RATE_RAD_S, Self::MAX_TURN_RATE_RAD_S);
        motion.turn_rate_rad_s += (turn_rad_s - motion.turn_rate_rad_s) * step_s / Self::LAG_S;
        let drag = motion.surge_m_s.powi(2) + Self::SWAY_DRAG * motion.sway_m_s.powi(2);
        drag / self.cruise_speed_m_s.powi(2) + 0.2 * motion.turn_rate_rad_s.abs()
    }
}
