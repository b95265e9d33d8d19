//! Room for factors. Touching fresh memory page by page would take a third of a solve, so it comes in huge pages.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::MmapMut;

use crate::support::error::{Limit, Result};

const HUGE_PAGE: usize = 2 << 20;

/// So many zeros.
pub enum Pages<T> {
    Heap(Vec<T>),
    Mapped(MmapMut, usize, PhantomData<T>),
}

impl<T: Pod> Pages<T> {
    pub fn new(len: usize) -> Result<Self> {
        let bytes = len * size_of::<T>();
        if bytes < HUGE_PAGE {
            return Ok(Self::Heap(vec![T::zeroed(); len]));
        }
        let map = MmapMut::map_anon(bytes.next_multiple_of(HUGE_PAGE)).map_err(|_| Limit::Allocation)?;
        // It is only advice, and small pages serve too.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Ok(Self::Mapped(map, bytes, PhantomData))
    }
}

impl<T: Pod> Deref for Pages<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match self {
            Self::Heap(values) => values,
            Self::Mapped(map, bytes, _) => bytemuck::cast_slice(&map[..*bytes]),
        }
    }
}

impl<T: Pod> DerefMut for Pages<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Self::Heap(values) => values,
            Self::Mapped(map, bytes, _) => bytemuck::cast_slice_mut(&mut map[..*bytes]),
        }
    }
}
