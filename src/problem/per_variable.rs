//! One value each for u, u' and u''.

use std::ops::{Index, IndexMut};

use super::Variable;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PerVariable<T>([T; 3]);

impl<T> PerVariable<T> {
    pub const fn new(u: T, ux: T, uxx: T) -> Self {
        Self([u, ux, uxx])
    }

    pub fn from_fn(mut value: impl FnMut(Variable) -> T) -> Self {
        Self([value(Variable::U), value(Variable::Ux), value(Variable::Uxx)])
    }

    pub fn map<U>(self, mut change: impl FnMut(T) -> U) -> PerVariable<U> {
        let [u, ux, uxx] = self.0;
        PerVariable([change(u), change(ux), change(uxx)])
    }

    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.0.iter()
    }
}

impl<T: Copy> PerVariable<T> {
    pub const fn all(value: T) -> Self {
        Self([value; 3])
    }
}

impl<T> Index<Variable> for PerVariable<T> {
    type Output = T;

    fn index(&self, variable: Variable) -> &T {
        &self.0[variable as usize]
    }
}

impl<T> IndexMut<Variable> for PerVariable<T> {
    fn index_mut(&mut self, variable: Variable) -> &mut T {
        &mut self.0[variable as usize]
    }
}
