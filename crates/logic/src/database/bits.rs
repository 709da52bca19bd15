//! A set of small numbers.

#[derive(Clone, Default)]
pub(super) struct Bits(Vec<u64>);

impl Bits {
    #[inline(always)]
    pub(super) fn insert(&mut self, number: usize) {
        match self.0.get_mut(number / 64) {
            Some(word) => *word |= 1 << (number % 64),
            None => self.grow_to(number),
        }
    }

    #[cold]
    fn grow_to(&mut self, number: usize) {
        self.0.resize(number / 64, 0);
        self.0.push(1 << (number % 64));
    }

    #[inline]
    pub(super) fn remove(&mut self, number: usize) {
        if let Some(word) = self.0.get_mut(number / 64) {
            *word &= !(1 << (number % 64));
        }
    }

    /// The least member that is at least `from`.
    #[inline]
    pub(super) fn next(&self, from: usize) -> Option<usize> {
        let (mut at, mut mask) = (from / 64, u64::MAX << (from % 64));
        loop {
            let word = self.0.get(at)? & mask;
            if word != 0 {
                return Some(at * 64 + word.trailing_zeros() as usize);
            }
            (at, mask) = (at + 1, u64::MAX);
        }
    }

    pub(super) fn clear(&mut self) {
        self.0.fill(0);
    }
}
