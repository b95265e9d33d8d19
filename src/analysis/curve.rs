//! One variable's errors on a sequence of meshes, and what is known of them beforehand.

use super::order::observed_order;

/// A truncation error this many times the round-off is real, so the solution does not lie in the element space.
const REAL_TRUNCATION: f64 = 1e3;

/// How much of the problem a mesh can follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Resolution {
    /// Its quadrature misses some of the data, so even a small error means nothing.
    Blind,
    /// It sees the data, but may not follow the equation's own waves and layers.
    SeesData,
    Resolved,
}

/// The two parts of an error, told apart by a solve in higher precision.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parts {
    pub truncation: f64,
    pub round_off: f64,
}

/// The error of one variable on one mesh.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    /// The mesh width, in any unit.
    pub h: f64,
    pub dofs: u64,
    /// NaN where it is undefined.
    pub error: f64,
    pub parts: Option<Parts>,
    /// One rounding of the variable.
    pub ulp: f64,
    pub resolution: Resolution,
    /// Whether stopping an iteration cost more than all other errors.
    pub iteration_dominates: bool,
}

/// What is expected of a curve before any mesh is solved.
#[derive(Clone, Copy, Debug)]
pub struct Theory {
    pub dimension: u32,
    /// The truncation error falls as h to this power.
    pub order: f64,
    /// With the chosen solver, round-off grows as 1/h to this power.
    pub growth: f64,
    /// The same with a direct solver.
    pub direct_growth: f64,
    /// How far the problem amplifies a rounding; about 1 unless it is close to singular.
    pub amplification: f64,
    /// Where ladders start. A coarser sample only helps to tell the phases.
    pub first_h: f64,
    /// The DoFs that a mesh of no cells would have: 1 for the (p n + 1)^D of continuous elements.
    pub dofs_without_cells: f64,
    /// The round-off of the higher precision that splits an error, as a share of the working precision's.
    pub split_noise: f64,
    /// What measuring adds to every error.
    pub measuring_noise: f64,
    /// Whether the solution could lie in the element space.
    pub may_be_exact: bool,
    /// Whether the error could settle above round-off, as it does against a wrong reference.
    pub may_stall: bool,
    pub roughness: Option<Roughness>,
}

/// What follows from data that jump or kink inside cells. The place falls differently in each mesh, so orders wander.
#[derive(Clone, Copy, Debug)]
pub struct Roughness {
    /// The highest order that can last, whatever a few meshes show.
    pub highest_order: f64,
    /// Whether an error can look small by accident, because it is the distance to a mesh that errs alike.
    pub may_underestimate: bool,
}

/// The samples, from coarse to fine.
#[derive(Clone, Debug)]
pub struct Curve {
    pub theory: Theory,
    pub samples: Vec<Sample>,
}

impl Sample {
    pub fn sees_data(&self) -> bool {
        self.resolution >= Resolution::SeesData
    }

    pub fn is_resolved(&self) -> bool {
        self.resolution == Resolution::Resolved
    }

    /// The truncation error where it is known, and else the whole error.
    pub fn truncation_or_error(&self) -> f64 {
        self.parts.map_or(self.error, |parts| parts.truncation)
    }
}

impl Theory {
    /// The slope against N of what has this slope against 1/h.
    pub fn slope(&self, order: f64) -> f64 {
        order / f64::from(self.dimension)
    }

    /// The slope against 1/h of what has this slope against N.
    pub fn order_of(&self, slope: f64) -> f64 {
        slope * f64::from(self.dimension)
    }

    /// The DoFs of a mesh once its cells are halved so many times.
    pub fn dofs_after(&self, dofs: f64, halvings: i32) -> f64 {
        let dimension = f64::from(self.dimension);
        let per_side = |dofs: f64| libm::pow(dofs, 1.0 / dimension);
        let fixed = per_side(self.dofs_without_cells);
        libm::pow((per_side(dofs) - fixed) * libm::exp2(halvings.into()) + fixed, dimension)
    }

    pub fn may_underestimate(&self) -> bool {
        self.roughness.is_some_and(|roughness| roughness.may_underestimate)
    }
}

impl Curve {
    /// The finest sample. Models are asked only once there is one.
    pub fn last(&self) -> &Sample {
        &self.samples[self.samples.len() - 1]
    }

    /// The order at which the whole error fell on the way to a row.
    pub fn rate(&self, row: usize) -> Option<f64> {
        self.order_into(row, |sample| sample.error)
    }

    /// The order at which the truncation error, or else the whole error, fell on the way to each row.
    pub fn orders(&self) -> Vec<Option<f64>> {
        (0..self.samples.len()).map(|row| self.order_into(row, Sample::truncation_or_error)).collect()
    }

    fn order_into(&self, row: usize, error: fn(&Sample) -> f64) -> Option<f64> {
        let (coarse, fine) = (&self.samples[row.checked_sub(1)?], &self.samples[row]);
        observed_order(coarse.h / fine.h, error(coarse), error(fine))
    }

    /// Whether a sample's truncation error is nothing but the noise of the higher precision.
    pub fn is_exact(&self, sample: &Sample) -> bool {
        let is_noise = |parts: Parts| parts.truncation <= self.theory.split_noise * parts.round_off.max(sample.ulp);
        sample.sees_data() && sample.parts.is_some_and(is_noise)
    }

    /// Whether the solution lies in the element space: no truncation error from the first mesh that sees the data.
    pub fn lies_in_the_space(&self) -> bool {
        let first_two = self.samples.iter().filter(|sample| sample.sees_data()).take(2);
        let truncates = |sample: &Sample| {
            sample.parts.is_some_and(|parts| parts.truncation > REAL_TRUNCATION * parts.round_off.max(sample.ulp))
        };
        self.theory.may_be_exact
            && first_two.filter(|sample| self.is_exact(sample)).count() == 2
            && !self.samples.iter().any(truncates)
    }
}
