//! Draws one topic in proportion to its chance.
//!
//! The topics are laid out in rows of eight lanes. A lane is picked by the lanes' sums, and then a row within it, so only
//! one short sum runs across a vector. Compilers vectorise that poorly, hence the AVX2 twin, which gives the same result.
#![allow(unsafe_code)]

use std::array::from_fn;

use super::sampler::MAX_TOPICS;
use crate::simd::Simd;

pub const LANES: usize = 8;
type Lanes = [f32; LANES];

/// A topic's chance is its count plus beta, times its weight. `counts` is a whole number of rows.
pub struct Row<'a> {
    pub counts: &'a [f32],
    pub beta: f32,
    pub weights: &'a [f32],
}

/// Sets one value by writing its whole row. A vector that is read just after a narrower write has to wait for memory.
#[inline(always)]
pub fn set(values: &mut [f32], index: usize, value: f32) {
    const MASKS: [u32; 2 * LANES] = [0, 0, 0, 0, 0, 0, 0, 0, u32::MAX, 0, 0, 0, 0, 0, 0, 0];
    let (row, mask) = (&mut values.as_chunks_mut::<LANES>().0[index / LANES], &MASKS[LANES - index % LANES..][..LANES]);
    *row = from_fn(|lane| f32::from_bits(row[lane].to_bits() & !mask[lane] | value.to_bits() & mask[lane]));
}

#[derive(Debug, Clone)]
#[repr(align(64))]
pub struct Lottery {
    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
    simd: Simd,
    /// Each lane's sum, down to each row.
    running: [Lanes; MAX_TOPICS / LANES],
}

impl Lottery {
    pub fn new(simd: Simd) -> Self {
        Self { simd, running: Default::default() }
    }

    /// Returns the topic and the sum of all chances. `uniform` is from 0 to 1.
    #[inline(always)]
    pub fn draw(&mut self, row: Row, uniform: f32) -> (usize, f32) {
        #[cfg(target_arch = "x86_64")]
        if self.simd != Simd::PORTABLE {
            // SAFETY: every wider set on this target includes AVX2 and POPCNT.
            return unsafe { self.draw_avx2(row, uniform) };
        }
        let (counts, weights) = (row.counts.as_chunks::<LANES>().0, row.weights.as_chunks::<LANES>().0);
        let mut sums = [0.0; LANES];
        for ((counts, weights), running) in counts.iter().zip(weights).zip(&mut self.running) {
            sums = from_fn(|lane| sums[lane] + (counts[lane] + row.beta) * weights[lane]);
            *running = sums;
        }
        let pairs: Lanes = from_fn(|lane| sums[lane] + if lane % 4 > 0 { sums[lane - 1] } else { 0.0 });
        let fours: Lanes = from_fn(|lane| pairs[lane] + if lane % 4 > 1 { pairs[lane - 2] } else { 0.0 });
        let ends: Lanes = from_fn(|lane| fours[lane] + if lane > 3 { fours[3] } else { 0.0 });
        let target = uniform * ends[LANES - 1];
        let lane = ends.iter().filter(|&&end| end <= target).count() % LANES;
        let within = target - (ends[lane] - sums[lane]);
        let passed = self.running[..counts.len() - 1].iter().filter(|running| running[lane] <= within).count();
        (passed * LANES + lane, ends[LANES - 1])
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    #[expect(unsafe_op_in_unsafe_fn, reason = "it is all intrinsics, which need only the instruction set")]
    unsafe fn draw_avx2(&mut self, row: Row, uniform: f32) -> (usize, f32) {
        use std::{arch::x86_64::*, mem::transmute};
        // A vector and its lanes have one size, and any bits are valid in either.
        let load = |lanes: &Lanes| transmute::<Lanes, __m256>(*lanes);
        let store = |vector: __m256| transmute::<__m256, Lanes>(vector);

        let (counts, weights) = (row.counts.as_chunks::<LANES>().0, row.weights.as_chunks::<LANES>().0);
        let (beta, mut sums) = (_mm256_set1_ps(row.beta), _mm256_setzero_ps());
        for ((counts, weights), running) in counts.iter().zip(weights).zip(&mut self.running) {
            sums = _mm256_add_ps(sums, _mm256_mul_ps(_mm256_add_ps(load(counts), beta), load(weights)));
            *running = store(sums);
        }
        let pairs = _mm256_add_ps(sums, _mm256_castsi256_ps(_mm256_slli_si256::<4>(_mm256_castps_si256(sums))));
        let fours = _mm256_add_ps(pairs, _mm256_castsi256_ps(_mm256_slli_si256::<8>(_mm256_castps_si256(pairs))));
        let halves = _mm256_permute_ps::<0xff>(fours);
        let ends = _mm256_add_ps(fours, _mm256_permute2f128_ps::<0x08>(halves, halves));
        let all = _mm256_add_ps(halves, _mm256_permute2f128_ps::<0x01>(halves, halves));
        let target = _mm256_mul_ps(_mm256_set1_ps(uniform), all);
        let lane = _mm256_movemask_ps(_mm256_cmp_ps::<_CMP_LE_OQ>(ends, target)).count_ones() as usize % LANES;
        let (within, mut passed) = (_mm256_sub_ps(target, _mm256_sub_ps(ends, sums)), _mm256_setzero_si256());
        for running in &self.running[..counts.len() - 1] {
            passed = _mm256_sub_epi32(passed, _mm256_castps_si256(_mm256_cmp_ps::<_CMP_LE_OQ>(load(running), within)));
        }
        (store(_mm256_castsi256_ps(passed))[lane].to_bits() as usize * LANES + lane, _mm256_cvtss_f32(all))
    }
}
