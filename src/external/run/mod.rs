//! Makes a table by running the user's command once for each level of refinement.
//!
//! [`command`] fills a level into the command and reads the row that it prints, and [`process`] does the running.
//! [`levels`] collects the rows and says which level comes next. [`journal`] keeps them in a file meanwhile, since one
//! level may take hours.

pub mod command;
pub mod journal;
pub mod levels;
mod process;
