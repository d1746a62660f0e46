//! One-bit pictures, packed 64 pixels to a word.

/// Rows of equal length. Bit `k` of a row's word `w` is column `64 w + k`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Bits {
    pub stride: usize,
    pub words: Vec<u64>,
}

impl Bits {
    /// Set in each row from its span's first column up to, but not at, its second.
    pub fn from_spans(stride: usize, spans: &[[u16; 2]]) -> Self {
        let below = |column: u16, word: usize| {
            1_u64.unbounded_shl(u32::from(column).saturating_sub(64 * word as u32)).wrapping_sub(1)
        };
        let mut words = vec![0; stride * spans.len()];
        for (row, &[from, to]) in words.chunks_exact_mut(stride).zip(spans) {
            row.iter_mut().enumerate().for_each(|(word, bits)| *bits = below(to, word) & !below(from, word));
        }
        Self { stride, words }
    }

    pub fn rows(&self) -> usize {
        self.words.len() / self.stride
    }

    /// Every second pixel of every second row.
    #[inline(always)]
    pub fn halved(&self) -> Self {
        let stride = self.stride.div_ceil(2);
        let mut words = vec![0; stride * self.rows().div_ceil(2)];
        for (half, row) in words.chunks_exact_mut(stride).zip(self.words.chunks(2 * self.stride)) {
            for (word, &bits) in row[..self.stride].iter().enumerate() {
                half[word / 2] |= even_bits(bits) << (word % 2 * 32);
            }
        }
        Self { stride, words }
    }

    /// Writes the picture, moved `right` columns, into rows of `stride` words.
    #[inline(always)]
    pub fn shift_into(&self, right: i32, stride: usize, shifted: &mut [u64]) {
        let (words, bits) = (right.div_euclid(64) as isize, right.rem_euclid(64) as u32);
        for word in 0..stride {
            let source = |back: isize| {
                let column = word as isize - words - back;
                if (0..self.stride as isize).contains(&column) { (column as usize, u64::MAX) } else { (0, 0) }
            };
            let ((near, keep_near), (far, keep_far)) = (source(0), source(1));
            for (to, from) in shifted.chunks_exact_mut(stride).zip(self.words.chunks_exact(self.stride)) {
                to[word] =
                    (from[near] & keep_near).wrapping_shl(bits) | (from[far] & keep_far).unbounded_shr(64 - bits);
            }
        }
    }
}

#[inline(always)]
fn even_bits(mut word: u64) -> u64 {
    word &= 0x5555_5555_5555_5555;
    word = (word | word >> 1) & 0x3333_3333_3333_3333;
    word = (word | word >> 2) & 0x0f0f_0f0f_0f0f_0f0f;
    word = (word | word >> 4) & 0x00ff_00ff_00ff_00ff;
    word = (word | word >> 8) & 0x0000_ffff_0000_ffff;
    (word | word >> 16) & 0xffff_ffff
}
