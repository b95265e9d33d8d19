//! Earlier and later states, to go back and forth between.

const MAX_STEPS: usize = 200;

#[derive(Debug)]
pub struct UndoStack<T> {
    past: Vec<T>,
    future: Vec<T>,
}

impl<T> UndoStack<T> {
    pub fn new() -> Self {
        Self { past: Vec::new(), future: Vec::new() }
    }

    /// `before` is the state that a change has just replaced.
    pub fn record(&mut self, before: T) {
        if self.past.len() == MAX_STEPS {
            self.past.remove(0);
        }
        self.past.push(before);
        self.future.clear();
    }

    /// The state before or after the present one, if there is any.
    pub fn step(&mut self, is_forward: bool, present: T) -> Option<T> {
        let (from, to) =
            if is_forward { (&mut self.future, &mut self.past) } else { (&mut self.past, &mut self.future) };
        let state = from.pop()?;
        to.push(present);
        Some(state)
    }

    pub fn states_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.past.iter_mut().chain(&mut self.future)
    }
}
