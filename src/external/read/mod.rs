//! Reads another code's table, and works out what it means.
//!
//! 1. [`layout`] finds *sheets* of named columns in the text.
//! 2. [`size`] finds the column that holds the mesh size, and [`roles`] tells what the other columns are for.
//! 3. [`blocks`] divides the rows into sequences of meshes, such as one for each degree.
//! 4. [`sheet_reader`] makes an [`ErrorColumn`](column::ErrorColumn) of each error or quantity on each such sequence.
//!
//! [`table`] does this for all the sheets of a text. Each guess that could change a conclusion is reported to the user.

mod blocks;
pub mod column;
pub mod layout;
pub mod roles;
mod sheet_reader;
pub mod size;
pub mod table;
