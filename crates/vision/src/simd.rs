//! Runs a kernel with the widest vector instructions that this processor has.
//!
//! A kernel is plain Rust that the compiler vectorises once for each instruction set. For that, it and all that it calls
//! must be `#[inline(always)]`. Rust never reorders floating-point arithmetic, so every set gives the same result.
#![allow(unsafe_code)]

/// An instruction set that this processor is known to have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Simd(Set);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Set {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "aarch64")]
    Neon,
}

impl Simd {
    /// Only what every processor of the target has.
    pub const PORTABLE: Self = Self(Set::Portable);

    pub fn best() -> Self {
        Self::available().last().unwrap_or(Self::PORTABLE)
    }

    /// The narrowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let wider = {
            use std::arch::is_x86_feature_detected as has;
            let avx2 = has!("avx2") && has!("fma") && has!("popcnt") && has!("bmi2");
            let avx512 = avx2 && has!("avx512bw") && has!("avx512dq") && has!("avx512vl") && has!("avx512vpopcntdq");
            [avx2.then_some(Set::Avx2), avx512.then_some(Set::Avx512)]
        };
        #[cfg(target_arch = "aarch64")]
        let wider = [std::arch::is_aarch64_feature_detected!("neon").then_some(Set::Neon)];
        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        let wider: [Option<Set>; 0] = [];
        std::iter::once(Set::Portable).chain(wider.into_iter().flatten()).map(Self)
    }

    /// Call it as `simd.run(#[inline(always)] || kernel(..))`.
    #[inline(always)]
    pub fn run<Output>(self, kernel: impl FnOnce() -> Output) -> Output {
        // SAFETY: a `Simd` holds a set only once `available` has found all of its features.
        match self.0 {
            Set::Portable => kernel(),
            #[cfg(target_arch = "x86_64")]
            Set::Avx2 => unsafe { with_avx2(kernel) },
            #[cfg(target_arch = "x86_64")]
            Set::Avx512 => unsafe { with_avx512(kernel) },
            #[cfg(target_arch = "aarch64")]
            Set::Neon => unsafe { with_neon(kernel) },
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma,popcnt,bmi2")]
fn with_avx2<Output>(kernel: impl FnOnce() -> Output) -> Output {
    kernel()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma,popcnt,bmi2,avx512bw,avx512dq,avx512vl,avx512vpopcntdq")]
fn with_avx512<Output>(kernel: impl FnOnce() -> Output) -> Output {
    kernel()
}

#[cfg(target_arch = "aarch64")]
#[target_feature(enable = "neon")]
fn with_neon<Output>(kernel: impl FnOnce() -> Output) -> Output {
    kernel()
}
