//! Which regions hold. Each limit and shape is entered at its edge, and left only past its hysteresis.

use leadline_protocol::program::{Limit, Program, Region};
use leadline_protocol::state::Variable;

use crate::shape::Shape;
use crate::vocabulary::{Slot, Vocabulary, built_in};

/// None until the variables that decide it have had a value.
type Truth = Option<bool>;

#[derive(Debug, Clone)]
pub struct Regions {
    /// Each comes after those that it is made of.
    nodes: Vec<Node>,
    /// In the vocabulary's order.
    truths: Vec<Truth>,
}

#[derive(Debug, Clone)]
struct Node {
    index: usize,
    tests: Vec<(Test, Truth)>,
    any: Vec<usize>,
    all: Vec<usize>,
    not: Option<usize>,
}

#[derive(Debug, Clone)]
enum Test {
    Between { slot: Slot, min: f64, max: f64, margin: f64 },
    Sector { from_deg: f64, width_deg: f64, margin: f64 },
    Within { slots: [Slot; 2], shape: Shape, margin: [f64; 2] },
}

impl Regions {
    /// `order` is from [`order`], for a program whose names are all known.
    pub fn new(program: &Program, vocabulary: &Vocabulary, order: &[usize]) -> Self {
        let regions: Vec<&Region> = program.regions.values().collect();
        let find = |name: &String| vocabulary.region(name).ok();
        let node = |&index: &usize| {
            let region = regions[index];
            Node {
                index,
                tests: tests(region, vocabulary).map(|test| (test, None)).collect(),
                any: region.any.iter().filter_map(find).collect(),
                all: region.all.iter().filter_map(find).collect(),
                not: region.not.as_ref().and_then(find),
            }
        };
        Self { nodes: order.iter().map(node).collect(), truths: vec![None; regions.len()] }
    }

    pub fn holds(&self, index: usize) -> bool {
        self.truths[index] == Some(true)
    }

    pub fn update(&mut self, values: &[f64]) {
        let not = |truth: Truth| truth.map(|holds| !holds);
        for node in &mut self.nodes {
            for (test, truth) in &mut node.tests {
                *truth = test.holds(values, *truth == Some(true)).or(*truth);
            }
            let of = |index: &usize| self.truths[*index];
            let any = (!node.any.is_empty()).then(|| not(all(node.any.iter().map(of).map(not))));
            let others = node.all.iter().map(of).chain(any).chain(node.not.as_ref().map(of).map(not));
            self.truths[node.index] = all(node.tests.iter().map(|(_, truth)| *truth).chain(others));
        }
    }
}

fn all(truths: impl Iterator<Item = Truth>) -> Truth {
    let mut whole = Some(true);
    for truth in truths {
        match truth {
            Some(false) => return truth,
            None => whole = None,
            Some(true) => {}
        }
    }
    whole
}

impl Test {
    fn holds(&self, values: &[f64], held: bool) -> Truth {
        let value = |slot: Slot| Some(values[slot]).filter(|value| !value.is_nan());
        let slack = |margin: f64| if held { margin } else { 0.0 };
        Some(match *self {
            Self::Between { slot, min, max, margin } => {
                (min - slack(margin)..=max + slack(margin)).contains(&value(slot)?)
            }
            Self::Sector { from_deg, width_deg, margin } => {
                let past_deg = value(Variable::HeadingDeg as Slot)? - from_deg + slack(margin);
                past_deg.rem_euclid(360.0) <= width_deg + 2.0 * slack(margin)
            }
            Self::Within { slots: [x, y], ref shape, margin } => {
                shape.reaches([value(x)?, value(y)?], margin.map(slack))
            }
        })
    }
}

pub fn axes(region: &Region) -> [&str; 2] {
    region.axes.as_ref().map_or(["east_m", "north_m"], |[x, y]| [x, y])
}

fn tests(region: &Region, vocabulary: &Vocabulary) -> impl Iterator<Item = Test> {
    let shape = Shape::of(region);
    let shared_margin = region.hysteresis.filter(|_| shape.is_none());
    let within = shape.and_then(|shape| {
        let [x, y] = axes(region).map(|name| vocabulary.slot(name));
        let slots = [x?, y?];
        let margin = slots.map(|slot| region.hysteresis.unwrap_or(built_in(slot).map_or(0.0, Variable::hysteresis)));
        Some(Test::Within { slots, shape, margin })
    });
    let limits = region.limits.iter().filter_map(move |(name, limit)| {
        let slot = vocabulary.slot(name)?;
        let margin = limit.hysteresis.or(shared_margin).unwrap_or_else(|| usual_margin(slot, limit));
        Some(if built_in(slot) == Some(Variable::HeadingDeg) {
            let (from_deg, to_deg) = (limit.min.unwrap_or(0.0), limit.max.unwrap_or(360.0));
            let width_deg = to_deg - from_deg + if from_deg > to_deg { 360.0 } else { 0.0 };
            Test::Sector { from_deg, width_deg, margin }
        } else {
            let (min, max) = (limit.min.unwrap_or(f64::NEG_INFINITY), limit.max.unwrap_or(f64::INFINITY));
            Test::Between { slot, min, max, margin }
        })
    });
    limits.chain(within)
}

/// Less near the end of a scale: a speed of at least 0.1 could never be left if it had to fall by 0.15.
fn usual_margin(slot: Slot, limit: &Limit) -> f64 {
    let Some(variable) = built_in(slot) else { return 0.0 };
    let room = match variable {
        Variable::EastM | Variable::NorthM | Variable::HeadingDeg => [None, None],
        Variable::BatteryPct => [limit.min, limit.max.map(|max| 100.0 - max)],
        _ => [limit.min, None],
    };
    room.into_iter()
        .flatten()
        .filter(|room| *room > 0.0)
        .fold(variable.hysteresis(), |margin, room| margin.min(room / 2.0))
}

/// The regions' indices, each after those that it is made of. The error is a cycle, which ends where it starts.
pub fn order(program: &Program, vocabulary: &Vocabulary) -> Result<Vec<usize>, Vec<usize>> {
    fn visit(
        index: usize,
        parts: &[Vec<usize>],
        trail: &mut Vec<usize>,
        order: &mut Vec<usize>,
    ) -> Result<(), Vec<usize>> {
        if let Some(start) = trail.iter().position(|seen| *seen == index) {
            return Err([&trail[start..], &[index]].concat());
        }
        if !order.contains(&index) {
            trail.push(index);
            parts[index].iter().try_for_each(|part| visit(*part, parts, trail, order))?;
            order.extend(trail.pop());
        }
        Ok(())
    }
    let parts_of = |region: &Region| {
        let names = region.any.iter().chain(&region.all).chain(&region.not);
        names.filter_map(|name| vocabulary.regions.binary_search(name).ok()).collect()
    };
    let parts: Vec<Vec<usize>> = program.regions.values().map(parts_of).collect();
    let mut order = Vec::new();
    (0..parts.len()).try_for_each(|index| visit(index, &parts, &mut Vec::new(), &mut order))?;
    Ok(order)
}
