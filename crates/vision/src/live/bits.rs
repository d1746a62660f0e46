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

    /// The picture moved `right` whole words, in rows of `stride` words.
    fn moved(&self, right: i32, stride: usize) -> Vec<u64> {
        let mut moved = vec![0; stride * self.rows()];
        for word in 0..stride {
            let Some(source) = word.checked_add_signed(-right as isize).filter(|&source| source < self.stride) else {
                continue;
            };
            for (to, from) in moved.chunks_exact_mut(stride).zip(self.words.chunks_exact(self.stride)) {
                to[word] = from[source];
            }
        }
        moved
    }
}

/// Moves a picture sideways pixel by pixel, into rows of another length.
pub struct Slider<'a> {
    bits: &'a Bits,
    stride: usize,
    /// A number of whole words, and the picture moved by that and by one more. 64 shifts are made from these two.
    stage: Option<(i32, [Vec<u64>; 2])>,
}

impl<'a> Slider<'a> {
    pub fn new(bits: &'a Bits, stride: usize) -> Self {
        Self { bits, stride, stage: None }
    }

    #[inline(always)]
    pub fn shift_into(&mut self, right: i32, shifted: &mut [u64]) {
        let (words, bits) = (right.div_euclid(64), right.rem_euclid(64) as u32);
        self.stage.take_if(|(staged, _)| *staged != words);
        let stage = || (words, [words, words + 1].map(|words| self.bits.moved(words, self.stride)));
        let (_, [near, far]) = self.stage.get_or_insert_with(stage);
        for ((to, near), far) in shifted.iter_mut().zip(&*near).zip(&*far) {
            *to = near.wrapping_shl(bits) | (far >> 1).wrapping_shr(63 - bits);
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
