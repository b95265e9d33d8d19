//! Zeroed memory for the factors.
//!
//! With small pages, the page faults on newly allocated memory would take a third of a solve's time. So a large buffer
//! is mapped directly, and the operating system is asked to back it with huge pages.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::MmapMut;

use crate::support::error::{Limit, Result};

/// The bytes in a huge page.
const HUGE_PAGE: usize = 2 << 20;

/// A slice of numbers that start as zeros.
pub enum Pages<T> {
    /// A slice that is smaller than a huge page.
    Heap(Vec<T>),
    /// A slice in the first `bytes` of a whole number of huge pages.
    Mapped { map: MmapMut, bytes: usize, number_type: PhantomData<T> },
}

impl<T: Pod> Pages<T> {
    /// Allocates `len` zeros.
    pub fn new(len: usize) -> Result<Self> {
        let bytes = len * size_of::<T>();
        if bytes < HUGE_PAGE {
            return Ok(Self::Heap(vec![T::zeroed(); len]));
        }
        let map = MmapMut::map_anon(bytes.next_multiple_of(HUGE_PAGE)).map_err(|_| Limit::Allocation)?;
        // The system may refuse, and then small pages serve too.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Ok(Self::Mapped { map, bytes, number_type: PhantomData })
    }
}

impl<T: Pod> Deref for Pages<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match self {
            Self::Heap(values) => values,
            Self::Mapped { map, bytes, .. } => bytemuck::cast_slice(&map[..*bytes]),
        }
    }
}

impl<T: Pod> DerefMut for Pages<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Self::Heap(values) => values,
            Self::Mapped { map, bytes, .. } => bytemuck::cast_slice_mut(&mut map[..*bytes]),
        }
    }
}
