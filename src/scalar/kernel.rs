//! Runs loops over batches with the vector instructions that this processor has.
//!
//! The binary must run on any processor, so the instruction set is chosen at run time. A *kernel* is an
//! `#[inline(always)]` closure that is passed to [`vectorized`], which compiles one copy of it for each instruction
//! set. Whatever a kernel calls must be inlined into it, or that part runs without vector instructions. The release
//! build has no link-time optimisation, so some functions of the standard library stay calls, and this module has
//! stand-ins.

use std::sync::LazyLock;

use pulp::Arch;

use super::{Lanes, Ring, Scalar};

/// The vector instructions in use: the widest that this processor has, unless `ERRFLOOR_SIMD` asks for narrower ones.
static ARCH: LazyLock<Arch> = LazyLock::new(|| match std::env::var("ERRFLOOR_SIMD").as_deref() {
    Ok("portable") => Arch::Scalar,
    #[cfg(target_arch = "x86_64")]
    Ok("avx2") => pulp::x86::V3::try_new().map_or(Arch::Scalar, Arch::V3),
    _ => Arch::new(),
});

/// The name of the vector instructions in use, as `ERRFLOOR_SIMD` would give it.
pub fn instruction_set() -> &'static str {
    match *ARCH {
        #[cfg(target_arch = "x86_64")]
        Arch::V4(_) => "avx512",
        #[cfg(target_arch = "x86_64")]
        Arch::V3(_) => "avx2",
        Arch::Scalar => "portable",
        _ => "native",
    }
}

/// Runs an `#[inline(always)]` closure on numbers of type `T` with vector instructions and fused multiply-adds.
///
/// Each instruction set is another copy to compile, so only real double precision gets AVX-512 here.
#[inline(always)]
pub fn vectorized<T: Scalar, R>(kernel: impl FnOnce() -> R) -> R {
    if const { is_real_double::<T>() } { ARCH.dispatch(kernel) } else { up_to_avx2(kernel) }
}

const fn is_real_double<T: Scalar>() -> bool {
    size_of::<T>() == size_of::<f64>() && !T::COMPLEX
}

/// Runs a kernel with AVX2 even where the processor has AVX-512, so that no copy is compiled for the latter.
#[inline(always)]
fn up_to_avx2<R>(kernel: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        let simd = match *ARCH {
            // V3 is AVX2 with fused multiply-adds. V4 adds AVX-512, and dereferences to V3.
            Arch::V4(simd) => *simd,
            Arch::V3(simd) => simd,
            _ => return kernel(),
        };
        simd.vectorize(kernel)
    }
    #[cfg(not(target_arch = "x86_64"))]
    ARCH.dispatch(kernel)
}

/// Like [`vectorized`], for the kernels that take most of a solve: all but single precision get AVX-512.
#[inline(always)]
pub fn widely_vectorized<T: Scalar, R>(kernel: impl FnOnce() -> R) -> R {
    // Single precision meets its floor on small meshes, so AVX-512 is not worth another copy. It does need AVX2:
    // without that, each fused multiply-add is a library call, and a 2D solve takes 13 times as long.
    if const { size_of::<T::Real>() < size_of::<f64>() } { up_to_avx2(kernel) } else { ARCH.dispatch(kernel) }
}

/// Call this in the body of a loop over batches. It emits no instruction, but keeps the compiler from vectorising that
/// loop across the batches, which takes slow gathers, instead of along the lanes of each.
#[inline(always)]
pub fn keep_loop_scalar() {
    std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::SeqCst);
}

/// Sets batches to zero. Unlike `fill`, it is inlined into a kernel.
#[inline(always)]
pub fn clear<L: Ring>(batches: &mut [L]) {
    for batch in batches {
        *batch = L::ZERO;
    }
}

/// Fills `to` from the start of `from`. Unlike `copy_from_slice`, it is inlined into a kernel, so that a small copy can
/// stay in registers.
#[inline(always)]
pub fn copy<T: Copy>(from: &[T], to: &mut [T]) {
    let from = &from[..to.len()];
    #[expect(clippy::manual_memcpy, reason = "that is the call to avoid")]
    for n in 0..to.len() {
        to[n] = from[n];
    }
}

/// `out[i] = Σ_j table[i][j] inputs[j]`: the matrix product behind quadrature and interpolation.
///
/// `table` is stored row by row, and is the same for all lanes.
#[inline(never)]
pub fn combine<T: Scalar>(table: &[T::Real], inputs: &[T::Lanes], out: &mut [T::Lanes]) {
    // This compiles a copy of the product for each listed number of inputs, which then stay in registers. That is
    // done only for real doubles, since batches of the wider types would not fit.
    macro_rules! unrolled {
        ($($n:literal)*) => {
            match inputs.len() {
                $($n => {
                    let mut held = [T::Lanes::ZERO; $n];
                    copy(inputs, &mut held);
                    multiply::<T>(table, &held, out);
                })*
                _ => multiply::<T>(table, inputs, out),
            }
        };
    }
    widely_vectorized::<T, _>(
        #[inline(always)]
        || {
            if const { is_real_double::<T>() } { unrolled!(1 2 3 4 5 6 7) } else { multiply::<T>(table, inputs, out) }
        },
    );
}

/// The body of [`combine`].
#[inline(always)]
fn multiply<T: Scalar>(table: &[T::Real], inputs: &[T::Lanes], out: &mut [T::Lanes]) {
    let mut rows_left = table;
    for output in out {
        let (row, later_rows) = rows_left.split_at(inputs.len());
        rows_left = later_rows;

        let mut sum = inputs[0].times(Lanes::splat(row[0]));
        for j in 1..inputs.len() {
            sum = inputs[j].times_plus(Lanes::splat(row[j]), sum);
        }
        *output = sum;
        keep_loop_scalar();
    }
}
