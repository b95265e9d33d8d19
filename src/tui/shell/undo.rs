//! Undo and redo, by keeping whole states.
//!
//! States are cheap to clone here, so no change needs to know how to reverse itself.

/// The most changes that can be undone.
const MAX_STEPS: usize = 200;

/// Which way to go through the history of changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Undo,
    Redo,
}

/// The states before and after the present one. The nearest state is last in each list.
#[derive(Debug)]
pub struct UndoStack<T> {
    past: Vec<T>,
    future: Vec<T>,
}

impl<T> UndoStack<T> {
    pub fn new() -> Self {
        Self { past: Vec::new(), future: Vec::new() }
    }

    /// Keeps the state that a change has just replaced, and forgets what could have been redone.
    pub fn record(&mut self, before: T) {
        if self.past.len() == MAX_STEPS {
            self.past.remove(0);
        }
        self.past.push(before);
        self.future.clear();
    }

    /// Trades the present state for the one before or after it, if there is such a state.
    pub fn step(&mut self, direction: Direction, present: T) -> Option<T> {
        let (from, to) = match direction {
            Direction::Undo => (&mut self.past, &mut self.future),
            Direction::Redo => (&mut self.future, &mut self.past),
        };
        let state = from.pop()?;
        to.push(present);
        Some(state)
    }

    /// Every state that is kept, past or future.
    pub fn states_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.past.iter_mut().chain(&mut self.future)
    }
}
