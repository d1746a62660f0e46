//! Plans a tour of each region, and moves the borders until the tours end together.

use super::basin::{Basin, gap_m};
use super::mesh::Grain;
use super::partition::{Opening, Partitioner};
use super::shares::Pace;
use super::{Balance, Settings, Tour};
use crate::PlanError;
use crate::coverage::{self, Site};
use crate::geometry::Region;

/// Tours that end within this share of their mean are balanced.
const BALANCED: f64 = 0.015;
/// How far a vehicle's rate moves toward what its last tour showed. Tour times are noisy in the area.
const RATE_STEP: f64 = 0.7;
/// Overdrawing a battery by 1% counts as finishing this many percent later, and so does leaving 1% unseen.
const PENALTY: f64 = 10.0;

/// How many partitions are tried. Counted in steps and never in time, so that the result repeats.
struct Effort {
    styles: usize,
    previews: usize,
    plans: usize,
}

struct Trial {
    tours: Vec<Tour>,
    paces: Vec<Pace>,
    cost_s: f64,
}

impl Basin<'_> {
    /// A tour for each member.
    pub fn tours(&self, site: &Site, settings: Settings) -> Result<Vec<Tour>, PlanError> {
        let effort = self.effort(settings);
        let styles = self.styles().into_iter().take(effort.styles);
        let mut best: Option<(Trial, Partitioner, Opening)> = None;
        for (grain, opening) in styles {
            let mut partitioner = Partitioner::new(&self.ground, grain);
            let divide = |paces: &[Pace]| self.divide(&mut partitioner, paces, opening, settings.seed);
            let trial = self.balanced(site, divide, self.paces(), effort.previews, true)?;
            if best.as_ref().is_none_or(|best| trial.cost_s < best.0.cost_s) {
                best = Some((trial, partitioner, opening));
            }
        }
        let Some((trial, mut partitioner, opening)) = best else { return Ok(Vec::new()) };
        if settings.quick {
            return Ok(trial.tours);
        }
        let mut divide = |paces: &[Pace]| self.divide(&mut partitioner, paces, opening, settings.seed);
        let is_corrected = trial.paces != self.paces();
        let best = self.balanced(site, &mut divide, trial.paces, effort.plans, false)?;
        if is_corrected && effort.plans > 1 {
            // Previews can mislead, and plain shares are the easier to understand where they do as well.
            let plain = self.trial(site, divide(&self.paces()), self.paces(), false)?;
            if plain.cost_s <= (1.0 + BALANCED) * best.cost_s {
                return Ok(plain.tours);
            }
        }
        Ok(best.tours)
    }

    fn effort(&self, settings: Settings) -> Effort {
        let across = self.axes[0].across();
        let breadth_m: f64 = self.ground.edges().map(|[from, to]| (to - from).dot(&across).abs()).sum();
        let lines = breadth_m / (2.0 * self.options.line_spacing_m());
        // Each vehicle's tour begins by working out the water, from all of its corners.
        let work = lines + (self.members.len() * (20 + self.ground.points().count())) as f64 / 10.0;
        let tries = |budget: f64, most: f64| (budget / work).clamp(1.0, most) as usize;
        let rounds = |count: usize| if settings.balance == Balance::Time { count } else { 1 };
        match (self.members.len(), settings.quick) {
            (1, _) => Effort { styles: 1, previews: 1, plans: 1 },
            (_, true) => Effort { styles: 1, previews: rounds(tries(1500.0, 3.0)), plans: 0 },
            (_, false) => Effort { styles: tries(1200.0, 5.0), previews: rounds(3), plans: rounds(tries(2000.0, 4.0)) },
        }
    }

    /// Ways to cut the ground, the likeliest first: lanes along the lines, round the starts, lanes another way, blocks.
    fn styles(&self) -> Vec<(Grain, Opening)> {
        let lanes = self.grain(self.axes[0]);
        let mut styles = vec![(lanes, Opening::Halved)];
        let mut starts = self.members.iter().map(|member| member.start);
        if starts.clone().all(|start| start.is_some()) && starts.any(|start| start != self.members[0].start) {
            styles.push((Grain { stretch: lanes.stretch.sqrt(), ..lanes }, Opening::Grown));
        }
        let other = self.axes.iter().find(|axis| !axis.is_parallel(lanes.axis, 0.9));
        styles.extend(other.map(|&axis| (self.grain(axis), Opening::Halved)));
        styles.push((Grain { stretch: 1.0, ..lanes }, Opening::Halved));
        styles
    }

    /// The best of some rounds, each of which shares the ground by the paces that the one before showed.
    fn balanced(
        &self,
        site: &Site,
        mut divide: impl FnMut(&[Pace]) -> Vec<Region>,
        paces: Vec<Pace>,
        rounds: usize,
        quick: bool,
    ) -> Result<Trial, PlanError> {
        let mut best = self.trial(site, divide(&paces), paces, quick)?;
        let mut paces = corrected(&best);
        for _ in 1..rounds {
            if is_balanced(&best) {
                break;
            }
            let trial = self.trial(site, divide(&paces), paces, quick)?;
            paces = corrected(&trial);
            if trial.cost_s < best.cost_s {
                best = trial;
            }
        }
        Ok(best)
    }

    fn trial(&self, site: &Site, regions: Vec<Region>, paces: Vec<Pace>, quick: bool) -> Result<Trial, PlanError> {
        let plan = if quick { coverage::preview } else { coverage::plan };
        let (mut tours, mut refusal) = (Vec::new(), None);
        for ((region, member), &vehicle) in regions.into_iter().zip(&self.members).zip(&self.crew) {
            let options = member.options(self.options);
            let site = Site { only: region.shapes().to_vec(), start: member.start, ..site.clone() };
            let survey = (!region.is_empty()).then(|| plan(&site, &options));
            let survey =
                survey.and_then(|survey| survey.map_err(|error| refusal = Some(error.of_vehicle(vehicle))).ok());
            tours.push(Tour { region, options, survey });
        }
        if let Some(refusal) = refusal.filter(|_| tours.iter().all(|tour| tour.survey.is_none())) {
            return Err(refusal);
        }
        let longest_s = tours.iter().map(Tour::duration_s).fold(0.0, f64::max);
        let drawn = tours.iter().zip(&paces).map(|(tour, pace)| tour.duration_s() / pace.endurance_s.max(1.0));
        let overdrawn = drawn.fold(1.0, f64::max) - 1.0;
        let unseen = tours.iter().map(Tour::unseen_m2).sum::<f64>() / self.ground.area_m2();
        Ok(Trial { cost_s: longest_s * (1.0 + PENALTY * (overdrawn + unseen)), tours, paces })
    }
}

fn is_balanced(Trial { tours, paces, .. }: &Trial) -> bool {
    let mean_s = tours.iter().map(Tour::duration_s).sum::<f64>() / tours.len() as f64;
    tours.iter().zip(paces).all(|(tour, pace)| tour.duration_s() <= pace.endurance_s.min((1.0 + BALANCED) * mean_s))
}

/// The paces that would have foretold the trial's tours, or most of the way there.
fn corrected(Trial { tours, paces, .. }: &Trial) -> Vec<Pace> {
    let shown = |(tour, pace): (&Tour, &Pace)| {
        let survey = tour.survey.as_ref()?;
        let way_s = 2.0 * gap_m(&tour.region, *survey.route.points().first()?) / tour.options.speed_m_s;
        let transit_s = way_s.min(0.9 * survey.duration_s);
        Some(Pace { rate_m2_s: tour.region.area_m2() / (survey.duration_s - transit_s).max(1e-3), transit_s, ..*pace })
    };
    let shown: Vec<Option<Pace>> = tours.iter().zip(paces).map(shown).collect();
    // What slows them all alike is no noise, and is taken in full.
    let ratios = shown.iter().zip(paces).filter_map(|(shown, pace)| Some(shown.as_ref()?.rate_m2_s / pace.rate_m2_s));
    let common = (ratios.clone().map(f64::ln).sum::<f64>() / ratios.count().max(1) as f64).exp();
    let blend = |(shown, pace): (Option<Pace>, &Pace)| {
        let expected = Pace { rate_m2_s: pace.rate_m2_s * common, ..*pace };
        let Some(shown) = shown else { return expected };
        Pace { rate_m2_s: expected.rate_m2_s * (shown.rate_m2_s / expected.rate_m2_s).powf(RATE_STEP), ..shown }
    };
    shown.into_iter().zip(paces).map(blend).collect()
}
