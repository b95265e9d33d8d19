//! The input of the analysis: one variable's errors on a sequence of meshes, and what theory expects of them.
//!
//! An error may be *split* into truncation and round-off, by solving the same mesh again in the next higher precision.
//! That solution's error is the truncation error, and the distance between the two solutions is the round-off. A split
//! is costly, so fine meshes usually come without one.
//!
//! The *data* are the problem's coefficients and right-hand side. A mesh *sees* the data if its quadrature misses none
//! of their features. N is the number of DoFs, h is the mesh width, and a *ladder* is a sequence of meshes that halves
//! h at each step.

use super::order::observed_order;

/// A truncation error this many times the round-off is real, so the solution does not lie in the element space.
const REAL_TRUNCATION: f64 = 1e3;

/// How much of the problem a mesh can follow, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Resolution {
    /// The quadrature misses some of the data, so even a small error means nothing.
    MissesData,
    /// The mesh samples the data, but may not follow the equation's own waves and layers.
    SamplesData,
    /// The mesh follows both the data and the equation's waves and layers.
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
    /// The whole error, or NaN where it is undefined.
    pub error: f64,
    /// The parts of the error, if it was split.
    pub parts: Option<Parts>,
    /// The size of one rounding of the variable.
    pub ulp: f64,
    pub resolution: Resolution,
    /// Whether stopping an iterative solver cost more than all other errors.
    pub iteration_dominates: bool,
}

/// What is expected of a curve before any mesh is solved.
#[derive(Clone, Copy, Debug)]
pub struct Theory {
    /// The dimension D of the domain.
    pub dimension: u32,
    /// The truncation error falls as h to this power.
    pub order: f64,
    /// With the chosen solver, round-off grows as 1/h to this power.
    pub round_off_growth: f64,
    /// With a direct solver, round-off grows as 1/h to this power.
    pub direct_round_off_growth: f64,
    /// How far the problem amplifies a rounding. This is about 1 unless the problem is close to singular.
    pub amplification: f64,
    /// The mesh width at which ladders start. A coarser sample only helps to tell the phases.
    pub first_h: f64,
    /// The DoFs that a mesh of no cells would have: continuous elements of degree p on n cells per side have
    /// (p n + 1)^D DoFs, so for them this is 1.
    pub dofs_without_cells: f64,
    /// The round-off of the higher precision that splits an error, as a share of the working precision's.
    pub split_noise: f64,
    /// The error that the measurement itself adds to every sample.
    pub measuring_noise: f64,
    /// Whether the solution could lie in the element space.
    pub may_be_exact: bool,
    /// Whether the error could settle above round-off, as it does against a wrong reference solution.
    pub may_stall: bool,
    /// Present if the data jump or kink inside cells.
    pub roughness: Option<Roughness>,
}

/// What follows from data that jump or kink inside cells.
///
/// The jump falls at a different place in its cell on each mesh, so the observed orders wander.
#[derive(Clone, Copy, Debug)]
pub struct Roughness {
    /// The highest order that can last, whatever a few meshes show. It is infinite if the data set no such limit.
    pub highest_order: f64,
    /// Whether an error can look small by accident, because it is the distance to a mesh that errs alike.
    pub may_underestimate: bool,
}

/// One variable's errors on a sequence of meshes. A *row* is an index into the samples.
#[derive(Clone, Debug)]
pub struct Curve {
    pub theory: Theory,
    /// The samples go from coarse to fine.
    pub samples: Vec<Sample>,
}

impl Sample {
    pub fn samples_the_data(&self) -> bool {
        self.resolution >= Resolution::SamplesData
    }

    pub fn is_resolved(&self) -> bool {
        self.resolution == Resolution::Resolved
    }

    /// The truncation error if the error was split, and otherwise the whole error.
    pub fn truncation_or_error(&self) -> f64 {
        self.parts.map_or(self.error, |parts| parts.truncation)
    }
}

impl Theory {
    /// Turns an exponent of 1/h into the exponent of N that gives the same growth.
    pub fn slope(&self, order: f64) -> f64 {
        order / f64::from(self.dimension)
    }

    /// Turns an exponent of N into the exponent of 1/h that gives the same growth.
    pub fn order_of(&self, slope: f64) -> f64 {
        slope * f64::from(self.dimension)
    }

    /// The DoFs that a mesh with `dofs` DoFs has once its cells are halved `halvings` times in each direction.
    ///
    /// The DoFs along a side are a fixed part plus a part in proportion to the cells, and only the latter doubles.
    pub fn dofs_after(&self, dofs: f64, halvings: i32) -> f64 {
        let dimension = f64::from(self.dimension);
        let per_side = libm::pow(dofs, 1.0 / dimension);
        let fixed_per_side = libm::pow(self.dofs_without_cells, 1.0 / dimension);
        let refined_per_side = (per_side - fixed_per_side) * libm::exp2(halvings.into()) + fixed_per_side;
        libm::pow(refined_per_side, dimension)
    }

    /// Whether rough data can make an error look small by accident.
    pub fn may_underestimate(&self) -> bool {
        self.roughness.is_some_and(|roughness| roughness.may_underestimate)
    }
}

impl Curve {
    /// The finest sample. The models are asked only once the curve has a sample.
    pub fn last(&self) -> &Sample {
        &self.samples[self.samples.len() - 1]
    }

    /// The `count` finest samples, or all of them if there are fewer.
    pub(super) fn finest(&self, count: usize) -> &[Sample] {
        &self.samples[self.samples.len().saturating_sub(count)..]
    }

    /// The order at which the whole error fell from the row before to this row.
    pub fn rate(&self, row: usize) -> Option<f64> {
        self.order_into(row, |sample| sample.error)
    }

    /// For each row, the order at which the truncation error fell from the row before. The whole error stands in where
    /// there is no split.
    pub fn orders(&self) -> Vec<Option<f64>> {
        (0..self.samples.len()).map(|row| self.order_into(row, Sample::truncation_or_error)).collect()
    }

    /// The observed order of `error` between the row before and this row. The first row has none.
    fn order_into(&self, row: usize, error: fn(&Sample) -> f64) -> Option<f64> {
        let coarse = &self.samples[row.checked_sub(1)?];
        let fine = &self.samples[row];
        observed_order(coarse.h / fine.h, error(coarse), error(fine))
    }

    /// Whether a sample's truncation error is nothing but the round-off of the higher precision.
    pub fn is_exact(&self, sample: &Sample) -> bool {
        let Some(parts) = sample.parts else { return false };
        sample.samples_the_data() && parts.truncation <= self.theory.split_noise * parts.round_off.max(sample.ulp)
    }

    /// Whether the solution lies in the element space: the first two meshes that see the data are exact, and no mesh
    /// has a real truncation error.
    pub fn lies_in_the_space(&self) -> bool {
        let first_two = self.samples.iter().filter(|sample| sample.samples_the_data()).take(2);
        self.theory.may_be_exact
            && first_two.filter(|sample| self.is_exact(sample)).count() == 2
            && !self.samples.iter().any(has_real_truncation)
    }
}

fn has_real_truncation(sample: &Sample) -> bool {
    sample.parts.is_some_and(|parts| parts.truncation > REAL_TRUNCATION * parts.round_off.max(sample.ulp))
}
