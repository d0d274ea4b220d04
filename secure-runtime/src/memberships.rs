//! Which of the program's numbered sets of callers one caller belongs to.

/// How many words are copied to the thread: those of the sets whose number is a `u8`.
pub(crate) const HOT_WORDS: usize = 4;

/// One bit for each set. Bit 0, of the empty set, is never on.
#[derive(Clone, Debug, Default)]
pub(crate) struct Memberships(Box<[u64]>);

/// Some of the sets: the words that have their bits, each with its index.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mask(Box<[(usize, u64)]>);

impl FromIterator<usize> for Mask {
    fn from_iter<I: IntoIterator<Item = usize>>(sets: I) -> Self {
        let mut words = std::collections::BTreeMap::new();
        for set in sets {
            *words.entry(set / 64).or_insert(0) |= 1 << (set % 64);
        }
        Self(words.into_iter().collect())
    }
}

impl Memberships {
    /// Of none of `sets` sets.
    pub fn none(sets: usize) -> Self {
        Self(vec![0; sets.div_ceil(64)].into())
    }

    pub fn hot(&self) -> [u64; HOT_WORDS] {
        std::array::from_fn(|index| self.word(index))
    }

    #[inline]
    pub fn contains(&self, set: usize) -> bool {
        self.word(set / 64) >> (set % 64) & 1 == 1
    }

    #[inline]
    pub fn contains_any(&self, sets: &Mask) -> bool {
        sets.0
            .iter()
            .any(|&(index, bits)| self.word(index) & bits != 0)
    }

    #[inline]
    pub fn insert(&mut self, set: usize) {
        self.0[set / 64] |= 1 << (set % 64);
    }

    #[inline]
    pub fn insert_all(&mut self, sets: &Mask) {
        for &(index, bits) in &sets.0 {
            self.0[index] |= bits;
        }
    }

    #[inline]
    fn word(&self, index: usize) -> u64 {
        self.0.get(index).copied().unwrap_or(0)
    }
}
