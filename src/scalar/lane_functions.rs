//! Evaluates the functions of formulas on batches of real numbers.
//!
//! A batch holds [`LANES`] numbers, its *lanes*, which are indexed by `l`. The common functions have branch-free
//! versions, which vectorise. Some of those versions are valid only for ordinary arguments, so lanes with other
//! arguments are computed again, one by one. The rarer functions are evaluated one lane at a time.

use super::f64_functions::is_positive_normal;
use super::lanes::DdVector;
use super::{
    Binary, Dd, LANES, Lanes, RealOps, Ring, Unary, Vector, binade, dd_functions as dd, each, f64_functions as fast,
    widely_vectorized,
};

impl RealOps<f64> for Vector<f64> {
    fn unary(&self, function: Unary) -> Self {
        let x = &self.0;
        widely_vectorized::<f64, _>(
            #[inline(always)]
            || match function {
                Unary::Sqrt => each!(f64, |l| x[l].sqrt()),
                Unary::Exp => each!(f64, |l| fast::exp(x[l])),
                Unary::Sinh => each!(f64, |l| fast::sinh(x[l])),
                Unary::Cosh => each!(f64, |l| fast::cosh(x[l])),
                Unary::Tanh => each!(f64, |l| fast::tanh(x[l])),
                Unary::Ln => {
                    let ordinary = each!(f64, |l| fast::ln(x[l]));
                    each!(f64, |l| if is_positive_normal(x[l]) { ordinary.0[l] } else { libm::log(x[l]) })
                }
                _ => Self(x.map(function.libm())),
            },
        )
    }

    fn binary(&self, function: Binary, other: &Self) -> Self {
        let a = &self.0;
        let b = &other.0;
        match function {
            Binary::Pow => {
                let ordinary = widely_vectorized::<f64, _>(
                    #[inline(always)]
                    || each!(f64, |l| fast::pow(a[l], b[l])),
                );
                each!(f64, |l| if is_positive_normal(a[l]) && b[l].is_finite() {
                    ordinary.0[l]
                } else {
                    libm::pow(a[l], b[l])
                })
            }
            Binary::Atan2 => each!(f64, |l| libm::atan2(a[l], b[l])),
            Binary::Binade => each!(f64, |l| binade(a[l].abs().max(b[l].abs()))),
            _ => each!(f64, |l| function.dd(a[l].into(), b[l].into()).hi),
        }
    }

    #[inline(always)]
    fn sin_cos(&self, sin: &mut Self, cos: &mut Self) {
        // This flag is an integer as wide as a lane, so that the loop vectorises as a whole.
        let mut has_huge_lane = 0u64;
        for l in 0..LANES {
            (sin.0[l], cos.0[l]) = fast::sin_cos(self.0[l]);
            has_huge_lane |= u64::from(self.0[l].abs() >= fast::SIN_COS_LIMIT);
        }
        if has_huge_lane != 0 {
            redo_huge_lanes(self, sin, cos);
        }
    }
}

/// Computes the sine and cosine again in the lanes whose argument is too large for the branch-free version.
#[cold]
fn redo_huge_lanes(x: &Vector<f64>, sin: &mut Vector<f64>, cos: &mut Vector<f64>) {
    for l in (0..LANES).filter(|&l| x.0[l].abs() >= fast::SIN_COS_LIMIT) {
        (sin.0[l], cos.0[l]) = libm::sincos(x.0[l]);
    }
}

/// Single precision evaluates each function in double, and rounds.
impl RealOps<f32> for Vector<f32> {
    fn unary(&self, function: Unary) -> Self {
        let wide = self.leading().unary(function);
        each!(f32, |l| wide.0[l] as f32)
    }

    fn binary(&self, function: Binary, other: &Self) -> Self {
        let wide = self.leading().binary(function, &other.leading());
        each!(f32, |l| wide.0[l] as f32)
    }

    #[inline(always)]
    fn sin_cos(&self, sin: &mut Self, cos: &mut Self) {
        let mut wide_sin = Vector::ZERO;
        let mut wide_cos = Vector::ZERO;
        self.leading().sin_cos(&mut wide_sin, &mut wide_cos);
        *sin = each!(f32, |l| wide_sin.0[l] as f32);
        *cos = each!(f32, |l| wide_cos.0[l] as f32);
    }
}

impl RealOps<Dd> for DdVector {
    fn unary(&self, function: Unary) -> Self {
        widely_vectorized::<Dd, _>(
            #[inline(always)]
            || match function {
                Unary::Sqrt => each!(Dd, |l| self.get(l).sqrt()),
                Unary::Exp => each!(Dd, |l| dd::exp(self.get(l))),
                Unary::Sinh => each!(Dd, |l| dd::sinh(self.get(l))),
                Unary::Cosh => each!(Dd, |l| dd::cosh(self.get(l))),
                _ => each!(Dd, |l| function.dd(self.get(l))),
            },
        )
    }

    fn binary(&self, function: Binary, other: &Self) -> Self {
        each!(Dd, |l| function.dd(self.get(l), other.get(l)))
    }

    #[inline(always)]
    fn sin_cos(&self, sin: &mut Self, cos: &mut Self) {
        if self.leading().0.iter().any(|x| x.abs() >= dd::SIN_COS_LIMIT) {
            *sin = self.unary(Unary::Sin);
            *cos = self.unary(Unary::Cos);
            return;
        }
        for l in 0..LANES {
            let (lane_sin, lane_cos) = dd::moderate_sin_cos(self.get(l));
            sin.set(l, lane_sin);
            cos.set(l, lane_cos);
        }
    }
}
