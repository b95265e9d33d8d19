//! Powers and elementary functions of a complex formula, written in real operations.
//!
//! Each function gives its principal value. The formulas are chosen so that they neither cancel nor overflow where the
//! result is an ordinary number; those for asin, acos and acosh are Kahan's. Throughout, z = a + ib.

use super::nodes::Id;
use super::{Expr, Graph};
use crate::scalar::{Binary, Dd, Unary};

/// Whole powers of a real base are multiplied out up to this exponent.
const MAX_MULTIPLIED_REAL_POWER: f64 = 8.0;
/// Whole powers of a complex base are multiplied out up to this exponent, since z^w = e^(w ln z) takes a logarithm.
const MAX_MULTIPLIED_COMPLEX_POWER: f64 = 1024.0;

impl Graph {
    /// z^w.
    pub fn power(&mut self, z: Expr, w: Expr) -> Expr {
        if z.is_real() && self.reals.value(z.re) == Some(Dd::E) {
            return self.apply(Unary::Exp, w);
        }

        let constant_exponent = if w.is_real() { self.reals.value(w.re) } else { None };
        let whole_exponent = constant_exponent.filter(|n| n.is_integer());
        let max_multiplied = if z.is_real() { MAX_MULTIPLIED_REAL_POWER } else { MAX_MULTIPLIED_COMPLEX_POWER };
        if let Some(n) = whole_exponent
            && n.hi.abs() <= max_multiplied
        {
            let power = self.power_by_squaring(z, n.hi.abs() as u32);
            return if n.hi < 0.0 { self.quotient(Expr::ONE, power) } else { power };
        }
        if constant_exponent == Some(0.5.into()) {
            return self.apply(Unary::Sqrt, z);
        }

        if !z.is_real() || !w.is_real() {
            let log = self.apply(Unary::Ln, z);
            let exponent = self.product(w, log);
            return self.apply(Unary::Exp, exponent);
        }

        let real_power = self.reals.binary(Binary::Pow, z.re, w.re).into();
        if !self.complex || whole_exponent.is_some() {
            return real_power;
        }
        let complex_power = self.power_of_negative(z.re, w.re);
        self.choose(z.re, complex_power, real_power)
    }

    fn power_by_squaring(&mut self, z: Expr, n: u32) -> Expr {
        if n == 0 {
            return Expr::ONE;
        }
        let half = self.power_by_squaring(z, n / 2);
        let square = self.product(half, half);
        if n % 2 == 1 { self.product(square, z) } else { square }
    }

    /// base^exponent = (-base)^exponent e^(iπ exponent), for a negative base.
    fn power_of_negative(&mut self, base: Id, exponent: Id) -> Expr {
        let positive_base = self.reals.neg(base);
        let angle = self.reals.times(Dd::PI, exponent);
        let modulus = self.reals.binary(Binary::Pow, positive_base, exponent);
        self.polar(modulus, angle)
    }

    /// e^(i angle) = cos angle + i sin angle.
    fn cis(&mut self, angle: Id) -> Expr {
        Expr { re: self.reals.unary(Unary::Cos, angle), im: self.reals.unary(Unary::Sin, angle) }
    }

    /// modulus · e^(i angle).
    fn polar(&mut self, modulus: Id, angle: Id) -> Expr {
        let direction = self.cis(angle);
        self.product(modulus.into(), direction)
    }

    /// The principal value of a function of z.
    pub fn apply(&mut self, function: Unary, z: Expr) -> Expr {
        let can_leave_the_reals =
            matches!(function, Unary::Sqrt | Unary::Ln | Unary::Asin | Unary::Acos | Unary::Acosh | Unary::Atanh);
        if z.is_real() && !(self.complex && can_leave_the_reals) {
            return self.reals.unary(function, z.re).into();
        }

        match function {
            Unary::Neg => self.negated(z),
            Unary::Sqrt => self.sqrt(z),
            Unary::Exp => {
                let modulus = self.reals.unary(Unary::Exp, z.re);
                self.polar(modulus, z.im)
            }
            Unary::Ln => {
                let modulus = self.modulus(z).re;
                let angle = self.argument(z);
                Expr { re: self.reals.unary(Unary::Ln, modulus), im: angle }
            }
            Unary::Sinh => self.hyperbolic(Unary::Sinh, Unary::Cosh, z),
            Unary::Cosh => self.hyperbolic(Unary::Cosh, Unary::Sinh, z),
            Unary::Tanh => self.tanh(z),
            Unary::Sech => self.sech(z),
            Unary::Cos => {
                let iz = self.product(Expr::I, z);
                self.apply(Unary::Cosh, iz)
            }
            Unary::Sin => self.rotated(Unary::Sinh, z),
            Unary::Tan => self.rotated(Unary::Tanh, z),
            Unary::Asinh => self.rotated(Unary::Asin, z),
            Unary::Asin | Unary::Acos => self.asin_or_acos(function, z),
            Unary::Atan => self.atan(z),
            Unary::Acosh => self.acosh(z),
            Unary::Atanh => self.atanh(z),
            Unary::Erf => Expr {
                re: self.reals.binary(Binary::ErfRe, z.re, z.im),
                im: self.reals.binary(Binary::ErfIm, z.re, z.im),
            },
            Unary::Erfc => {
                let erf_im = self.reals.binary(Binary::ErfIm, z.re, z.im);
                Expr { re: self.reals.binary(Binary::ErfcRe, z.re, z.im), im: self.reals.neg(erf_im) }
            }
        }
    }

    /// -i f(iz), which turns sinh into sin, tanh into tan, and asin into asinh.
    fn rotated(&mut self, function: Unary, z: Expr) -> Expr {
        let iz = self.product(Expr::I, z);
        let value = self.apply(function, iz);
        Expr { re: value.im, im: self.reals.neg(value.re) }
    }

    /// f(z) = f(a) cos b + i f'(a) sin b, where f is sinh or cosh.
    fn hyperbolic(&mut self, function: Unary, derivative: Unary, z: Expr) -> Expr {
        let value = self.reals.unary(function, z.re);
        let slope = self.reals.unary(derivative, z.re);
        let Expr { re: cos, im: sin } = self.cis(z.im);
        Expr { re: self.reals.mul(value, cos), im: self.reals.mul(slope, sin) }
    }

    /// tanh z = (tanh a + i tan b) / (1 + i tanh a tan b).
    fn tanh(&mut self, z: Expr) -> Expr {
        let tanh = self.reals.unary(Unary::Tanh, z.re);
        let tan = self.reals.unary(Unary::Tan, z.im);
        let denominator = Expr { re: Id::ONE, im: self.reals.mul(tanh, tan) };
        self.quotient(Expr { re: tanh, im: tan }, denominator)
    }

    /// sech z = sech a / (cos b + i tanh a sin b). The factor cosh a is divided out, since it overflows.
    fn sech(&mut self, z: Expr) -> Expr {
        let sech = self.reals.unary(Unary::Sech, z.re);
        let tanh = self.reals.unary(Unary::Tanh, z.re);
        let Expr { re: cos, im: sin } = self.cis(z.im);
        let denominator = Expr { re: cos, im: self.reals.mul(tanh, sin) };
        self.quotient(sech.into(), denominator)
    }

    /// The larger part of the root is √((|z| + |a|)/2), and the smaller is b over twice that. So neither part cancels.
    fn sqrt(&mut self, z: Expr) -> Expr {
        let modulus = self.modulus(z).re;
        let abs_re = self.reals.abs(z.re);
        let half_modulus = self.reals.times(0.5, modulus);
        let half_abs_re = self.reals.times(0.5, abs_re);
        let mean = if z.is_real() { abs_re } else { self.reals.add(half_modulus, half_abs_re) };

        let large = self.reals.unary(Unary::Sqrt, mean);
        let twice_large = self.reals.times(2.0, large);
        let small = if z.is_real() { Id::ZERO } else { self.reals.div(z.im, twice_large) };

        // In the left half-plane the imaginary part is the larger one, and has the sign of b.
        let minus_large = self.reals.neg(large);
        let on_the_left = Expr { re: self.reals.abs(small), im: self.reals.select(z.im, minus_large, large) };
        let on_the_right = Expr { re: large, im: small };
        self.choose(z.re, on_the_left, on_the_right)
    }

    /// With s = √(1 - z), t = √(1 + z) and h = asinh Im(conj(s) t):
    /// asin z = atan2(a, Re(s t)) + ih, and acos z = 2 atan2(Re s, Re t) - ih.
    fn asin_or_acos(&mut self, function: Unary, z: Expr) -> Expr {
        let one_minus_z = self.difference(Expr::ONE, z);
        let one_plus_z = self.sum(Expr::ONE, z);
        let s = self.sqrt(one_minus_z);
        let t = self.sqrt(one_plus_z);

        let s_conjugate = self.conjugate(s);
        let sinh_h = self.product(s_conjugate, t).im;
        let h = self.reals.unary(Unary::Asinh, sinh_h);

        if function == Unary::Asin {
            let cosine = self.product(s, t).re;
            Expr { re: self.reals.binary(Binary::Atan2, z.re, cosine), im: h }
        } else {
            let half_angle = self.reals.binary(Binary::Atan2, s.re, t.re);
            Expr { re: self.reals.times(2.0, half_angle), im: self.reals.neg(h) }
        }
    }

    /// With s = √(z - 1) and t = √(z + 1): acosh z = asinh Re(conj(s) t) + 2i atan2(Im s, Re t).
    fn acosh(&mut self, z: Expr) -> Expr {
        let z_minus_one = self.difference(z, Expr::ONE);
        let z_plus_one = self.sum(z, Expr::ONE);
        let s = self.sqrt(z_minus_one);
        let t = self.sqrt(z_plus_one);

        let s_conjugate = self.conjugate(s);
        let sinh = self.product(s_conjugate, t).re;
        let half_angle = self.reals.binary(Binary::Atan2, s.im, t.re);
        Expr { re: self.reals.unary(Unary::Asinh, sinh), im: self.reals.times(2.0, half_angle) }
    }

    /// 2 atanh z = ln(1 + z) - ln(1 - z). Its real part is asinh(2a / |1 + z| / |1 - z|), which does not cancel.
    fn atanh(&mut self, z: Expr) -> Expr {
        let one_plus_z = self.sum(Expr::ONE, z);
        let one_minus_z = self.difference(Expr::ONE, z);
        let mut ratio = z.re;
        for factor in [one_plus_z, one_minus_z] {
            let modulus = self.modulus(factor).re;
            ratio = self.reals.div(ratio, modulus);
        }
        let sinh = self.reals.times(2.0, ratio);

        let plus_angle = self.argument(one_plus_z);
        let minus_angle = self.argument(one_minus_z);
        let twice = Expr { re: self.reals.unary(Unary::Asinh, sinh), im: self.reals.sub(plus_angle, minus_angle) };
        self.halved(twice)
    }

    /// 2 atan z = atan2(2a, 1 - |z|²) + i asinh(2b / |1 + z²|), where 1 + z² is taken as (z + i)(z - i).
    fn atan(&mut self, z: Expr) -> Expr {
        let two_z = self.sum(z, z);
        let square_modulus = self.reals.sum_of_squares(z.re, z.im);
        let one_minus_square_modulus = self.reals.sub(Id::ONE, square_modulus);

        let z_plus_i = self.sum(z, Expr::I);
        let z_minus_i = self.difference(z, Expr::I);
        let one_plus_square = self.product(z_plus_i, z_minus_i);
        let divisor = self.modulus(one_plus_square).re;
        let sinh = self.reals.div(two_z.im, divisor);

        let twice = Expr {
            re: self.reals.binary(Binary::Atan2, two_z.re, one_minus_square_modulus),
            im: self.reals.unary(Unary::Asinh, sinh),
        };
        self.halved(twice)
    }

    fn halved(&mut self, z: Expr) -> Expr {
        Expr { re: self.reals.times(0.5, z.re), im: self.reals.times(0.5, z.im) }
    }
}
