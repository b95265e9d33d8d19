//! The problems that are built into the program.
//!
//! Each preset is an ordinary problem file in `presets/`, so that it can be printed as a start for the user's own.

/// Pairs each name with the text of its file.
macro_rules! presets {
    ($($name:literal),+ $(,)?) => {
        [$(($name, include_str!(concat!("../../../presets/", $name, ".ron")))),+]
    };
}

/// The name and text of each file in `presets/`, in the order in which they are listed. The problems from the paper of
/// Liu et al. come first.
pub const PRESETS: [(&str, &str); 26] = presets![
    "poisson",
    "poisson-neumann",
    "diffusion",
    "helmholtz",
    "validation",
    "case1",
    "case2",
    "case3",
    "case4",
    "case5",
    "boundary-layer",
    "advection",
    "absorbing-end",
    "two-materials",
    "tide",
    "singular-solution",
    "near-resonance",
    "pure-neumann",
    "bratu",
    "emden",
    "troesch",
    "bump-in-x",
    "diffusion-2d",
    "plane-wave",
    "corner-layer",
    "torsion",
];
