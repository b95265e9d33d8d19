//! The tests that see errfloor from outside. They are one program, so that they link once and run side by side.

mod architecture;
mod commands;
mod convergence;
#[cfg(target_os = "linux")]
mod dashboard;
mod diagnoses;
mod equations;
mod limits;
mod nonlinear;
mod own_code;
mod own_code_dashboard;
mod parity;
mod plane;
mod prediction;
mod promises;
mod released_api;
mod released_api_additions;
mod solvers;
mod support;
#[cfg(target_os = "linux")]
mod terminal;
mod trust;
mod usage;
mod workflow;
