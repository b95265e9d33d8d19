//! Runs loops over batches with the vector instructions that this processor has.

use std::sync::LazyLock;

use super::{Lanes, Ring, Scalar};

static ARCH: LazyLock<pulp::Arch> = LazyLock::new(|| match std::env::var("ERRFLOOR_SIMD").as_deref() {
    Ok("portable") => pulp::Arch::Scalar,
    #[cfg(target_arch = "x86_64")]
    Ok("avx2") => pulp::x86::V3::try_new().map_or(pulp::Arch::Scalar, pulp::Arch::V3),
    _ => pulp::Arch::new(),
});

/// Runs an `#[inline(always)]` closure with the widest vector instructions that this processor has.
#[inline(always)]
pub fn vectorized<R>(kernel: impl FnOnce() -> R) -> R {
    ARCH.dispatch(kernel)
}

/// Keeps the compiler from vectorising a loop over batches across those batches, which it does with slow gathers.
#[inline(always)]
pub fn keep_loop_scalar() {
    std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::SeqCst);
}

/// `out[i] = Σ_j table[i][j] inputs[j]`: the product behind quadrature and interpolation.
pub fn combine<T: Scalar>(table: &[T::Real], inputs: &[T::Lanes], out: &mut [T::Lanes]) {
    // With their number known, the inputs stay in registers. Those of double-double would not fit.
    macro_rules! unrolled {
        ($($n:literal)*) => {
            match inputs.len() {
                $($n if size_of::<T::Real>() <= size_of::<f64>() => {
                    let mut held = [T::Lanes::ZERO; $n];
                    held.copy_from_slice(inputs);
                    multiply::<T>(table, &held, out);
                })*
                _ => multiply::<T>(table, inputs, out),
            }
        };
    }
    vectorized(
        #[inline(always)]
        || unrolled!(1 2 3 4 5 6 7),
    );
}

#[inline(always)]
fn multiply<T: Scalar>(table: &[T::Real], inputs: &[T::Lanes], out: &mut [T::Lanes]) {
    let mut rest = table;
    for out in out {
        let row;
        (row, rest) = rest.split_at(inputs.len());
        let mut sum = inputs[0].times(Lanes::splat(row[0]));
        for j in 1..inputs.len() {
            sum = inputs[j].times_plus(Lanes::splat(row[j]), sum);
        }
        *out = sum;
        keep_loop_scalar();
    }
}
