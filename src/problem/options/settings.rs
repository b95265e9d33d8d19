//! The options as text.
//!
//! One table, [`SETTINGS`], names each field of [`Options`] and says how to write it and read it. The flags, the
//! `study` field of problem files and the dashboard's box of settings are all made from that table, so they cannot
//! disagree.
//!
//! "The paper" is that of Liu et al., whose prediction of the error floor is one of the models.

use super::values::{
    Parsed, choice, choice_list, degrees, fraction, memory, one_or_three, optional, positive, show_list, show_memory,
    show_whole, whole_number,
};
use super::{
    Choice, Dirichlet, Errors, InnerSolver, MeshKind, Method, Model, Options, Precision, Scaling, Solver, Split,
    Variable,
};
use crate::notation::plain_text;
use crate::support::text::{folded, shortest};

/// The highest value that the setting `max_iterations` accepts.
const MOST_ITERATIONS: u64 = 1_000_000_000;
/// The highest value that the setting `max_dofs` accepts.
const MOST_DOFS: u64 = 1_000_000_000_000;
/// The highest value that the setting `threads` accepts.
const MOST_THREADS: u64 = 1024;
/// The highest value that the setting `ref_min` accepts.
const HIGHEST_REF_MIN: u64 = 30;

/// One field of [`Options`], as the user sees it.
#[derive(Debug)]
pub struct Setting {
    /// The name in a file, which is also that of the field.
    pub name: &'static str,
    /// The name on the command line, without its dashes.
    pub flag: &'static str,
    group: Group,
    /// What stands for the value in the help, such as `LIST`.
    pub value: &'static str,
    pub help: &'static str,
    /// The possible values where they are few, and otherwise empty.
    pub choices: &'static [&'static str],
    /// True if the value is a list, which a file writes in square brackets.
    pub is_list: bool,
    /// Gives the value as text that `set` reads back.
    pub get: fn(&Options) -> String,
    set: fn(&mut Options, &str) -> Parsed<()>,
}

/// A heading under which settings are shown together.
#[derive(Clone, Copy, Debug)]
pub enum Group {
    WhatToStudy,
    Solving,
    ConjugateGradients,
    LinearSystem,
    Limits,
    PaperConstants,
}

impl Group {
    pub fn title(self) -> &'static str {
        match self {
            Self::WhatToStudy => "What to study",
            Self::Solving => "How to solve and measure",
            Self::ConjugateGradients => "Conjugate gradients",
            Self::LinearSystem => "The linear system",
            Self::Limits => "Limits",
            Self::PaperConstants => "The paper's constants",
        }
    }
}

impl Setting {
    /// Finds a setting by its name or its flag, in any letter case.
    pub fn named(name: &str) -> Option<&'static Self> {
        let name = folded(name);
        SETTINGS.iter().find(|setting| folded(setting.name) == name || folded(setting.flag) == name)
    }

    /// The title of the setting's group.
    pub fn group(&self) -> &'static str {
        self.group.title()
    }

    /// Reads the setting's value into the options. The options stay as they were if the text is wrong.
    pub fn set(&self, options: &mut Options, text: &str) -> Parsed<()> {
        (self.set)(options, plain_text(text).trim())
    }

    /// What it would take for this setting to matter, if it does not matter under these options.
    pub fn needs(&self, options: &Options) -> Option<&'static str> {
        let is_schur = options.solver == Solver::SchurCg;
        let has_standard = options.methods.contains(&Method::Standard);
        match self.name {
            "solver_tolerance" | "max_iterations" if !options.uses_cg() => Some("the solver cg or schur-cg"),
            "inner_solver" | "inner_tolerance" if !is_schur => Some("the solver schur-cg"),
            "inner_tolerance" if options.inner_solver != InnerSolver::Cg => Some("the inner solver cg"),
            "dirichlet" if !has_standard && options.dirichlet == Dirichlet::Strong => Some("the standard method"),
            "penalty" if options.dirichlet != Dirichlet::Weak => Some("weak conditions"),
            _ => None,
        }
    }

    /// True if, under these options, the setting changes what is solved or what the solutions are measured against.
    pub fn changes_solves(&self, options: &Options) -> bool {
        match self.name {
            // These two constants enter the factor by which the linear system is scaled.
            "ref_min" | "c_s" => options.scaling != Scaling::None,
            // The model only predicts from what was solved.
            "model" => false,
            _ => {
                let is_about_solves =
                    matches!(self.group, Group::Solving | Group::ConjugateGradients | Group::LinearSystem);
                is_about_solves && self.needs(options).is_none()
            }
        }
    }
}

/// The settings in which `changed` differs from `base`, each with its value in `changed`.
pub fn changes(base: &Options, changed: &Options) -> Vec<(&'static Setting, String)> {
    let values = SETTINGS.iter().map(|setting| (setting, (setting.get)(changed)));
    values.filter(|(setting, value)| *value != (setting.get)(base)).collect()
}

/// A copy of `options` with the result of [`changes`] applied.
pub fn with_changes(options: &Options, changes: &[(&'static Setting, String)]) -> Options {
    let mut changed = options.clone();
    for (setting, value) in changes {
        // The values were written from other options, and so are valid.
        let _ = setting.set(&mut changed, value);
    }
    changed
}

/// Writes every option as text and reads it back, to refuse values that a program could set but text could not.
pub fn validated(options: &Options) -> Parsed<Options> {
    let mut valid = Options::default();
    for setting in &SETTINGS {
        let text = (setting.get)(options);
        setting.set(&mut valid, &text).map_err(|why| format!("{}: {why}", setting.name))?;
    }
    Ok(valid)
}

/// Every setting, in the order of the help. Those of one group follow one another, and the common groups come first.
pub static SETTINGS: [Setting; 25] = [
    Setting {
        name: "methods",
        flag: "method",
        group: Group::WhatToStudy,
        value: "LIST",
        help: "Formulations",
        choices: Method::NAMES,
        is_list: true,
        get: |options| show_list(&options.methods),
        set: |options, text| choice_list(text).map(|value| options.methods = value),
    },
    Setting {
        name: "degrees",
        flag: "degree",
        group: Group::WhatToStudy,
        value: "LIST",
        help: "Element degrees from 1 to 20, as in 3 or 2,4 or 1..5",
        choices: &[],
        is_list: true,
        get: |options| show_list(&options.degrees),
        set: |options, text| degrees(text).map(|value| options.degrees = value),
    },
    Setting {
        name: "variables",
        flag: "variable",
        group: Group::WhatToStudy,
        value: "LIST",
        help: "Variables whose errors matter",
        choices: Variable::NAMES,
        is_list: true,
        get: |options| show_list(&options.variables),
        set: |options, text| choice_list(text).map(|value| options.variables = value),
    },
    Setting {
        name: "tolerance",
        flag: "tolerance",
        group: Group::WhatToStudy,
        value: "ERROR",
        help: "The error to aim for, in the chosen unit of errors",
        choices: &[],
        is_list: false,
        get: |options| options.tolerance.map_or("none".into(), shortest),
        set: |options, text| optional(text, positive).map(|value| options.tolerance = value),
    },
    Setting {
        name: "errors",
        flag: "errors",
        group: Group::WhatToStudy,
        value: "NAME",
        help: "The unit of errors: as they are, over the variable's norm, or over the paper's scaling factor",
        choices: Errors::NAMES,
        is_list: false,
        get: |options| options.errors.to_string(),
        set: |options, text| choice(text).map(|value| options.errors = value),
    },
    Setting {
        name: "reference",
        flag: "reference",
        group: Group::Solving,
        value: "NAME",
        help: "Measure ladders against the exact solution, the next finer mesh, or an independent adaptive solution",
        choices: &["auto", "exact", "finer", "adaptive"],
        is_list: false,
        get: |options| options.reference.map_or("auto".into(), |reference| reference.to_string()),
        set: |options, text| optional(text, choice).map(|value| options.reference = value),
    },
    Setting {
        name: "mesh",
        flag: "mesh",
        group: Group::Solving,
        value: "NAME",
        help: "Uniform cells, or cells fitted to the problem; with auto, solve adapts where it must",
        choices: MeshKind::NAMES,
        is_list: false,
        get: |options| options.mesh.to_string(),
        set: |options, text| choice(text).map(|value| options.mesh = value),
    },
    Setting {
        name: "model",
        flag: "model",
        group: Group::Solving,
        value: "NAME",
        help: "Predict from measured round-off, or from the paper's constants",
        choices: Model::NAMES,
        is_list: false,
        get: |options| options.model.to_string(),
        set: |options, text| choice(text).map(|value| options.model = value),
    },
    Setting {
        name: "precision",
        flag: "precision",
        group: Group::Solving,
        value: "NAME",
        help: "The floating-point format",
        choices: Precision::NAMES,
        is_list: false,
        get: |options| options.precision.to_string(),
        set: |options, text| choice(text).map(|value| options.precision = value),
    },
    Setting {
        name: "solver",
        flag: "solver",
        group: Group::Solving,
        value: "NAME",
        help: "The linear solver; compensated gets below the direct solver's floor",
        choices: Solver::NAMES,
        is_list: false,
        get: |options| options.solver.to_string(),
        set: |options, text| choice(text).map(|value| options.solver = value),
    },
    Setting {
        name: "solver_tolerance",
        flag: "solver-tolerance",
        group: Group::ConjugateGradients,
        value: "TOL",
        help: "The relative residual at which CG stops: the paper's tol_prm",
        choices: &[],
        is_list: false,
        get: |options| shortest(options.solver_tolerance),
        set: |options, text| fraction(text).map(|value| options.solver_tolerance = value),
    },
    Setting {
        name: "inner_solver",
        flag: "inner-solver",
        group: Group::ConjugateGradients,
        value: "NAME",
        help: "How schur-cg solves with the mass matrix",
        choices: InnerSolver::NAMES,
        is_list: false,
        get: |options| options.inner_solver.to_string(),
        set: |options, text| choice(text).map(|value| options.inner_solver = value),
    },
    Setting {
        name: "inner_tolerance",
        flag: "inner-tolerance",
        group: Group::ConjugateGradients,
        value: "TOL",
        help: "The relative residual for that inner CG",
        choices: &[],
        is_list: false,
        get: |options| shortest(options.inner_tolerance),
        set: |options, text| fraction(text).map(|value| options.inner_tolerance = value),
    },
    Setting {
        name: "max_iterations",
        flag: "max-iterations",
        group: Group::ConjugateGradients,
        value: "N",
        help: "The cap on the iterations of CG",
        choices: &[],
        is_list: false,
        get: |options| show_whole(options.max_iterations as u64),
        set: |options, text| whole_number(text, 1..=MOST_ITERATIONS).map(|value| options.max_iterations = value),
    },
    Setting {
        name: "dirichlet",
        flag: "dirichlet",
        group: Group::LinearSystem,
        value: "NAME",
        help: "How the standard method imposes a value of u",
        choices: Dirichlet::NAMES,
        is_list: false,
        get: |options| options.dirichlet.to_string(),
        set: |options, text| choice(text).map(|value| options.dirichlet = value),
    },
    Setting {
        name: "penalty",
        flag: "penalty",
        group: Group::LinearSystem,
        value: "RHO",
        help: "The penalty of weak conditions",
        choices: &[],
        is_list: false,
        get: |options| shortest(options.penalty),
        set: |options, text| positive(text).map(|value| options.penalty = value),
    },
    Setting {
        name: "scaling",
        flag: "scaling",
        group: Group::LinearSystem,
        value: "NAME",
        help: "The paper's scheme for scaling the linear system",
        choices: Scaling::NAMES,
        is_list: false,
        get: |options| options.scaling.to_string(),
        set: |options, text| choice(text).map(|value| options.scaling = value),
    },
    Setting {
        name: "split",
        flag: "split",
        group: Group::Limits,
        value: "NAME",
        help: "Which meshes are solved again in higher precision, to split the error; auto takes the cheap ones",
        choices: Split::NAMES,
        is_list: false,
        get: |options| options.split.to_string(),
        set: |options, text| choice(text).map(|value| options.split = value),
    },
    Setting {
        name: "max_dofs",
        flag: "max-dofs",
        group: Group::Limits,
        value: "N",
        help: "The largest system to solve",
        choices: &[],
        is_list: false,
        get: |options| show_whole(options.max_dofs),
        set: |options, text| whole_number(text, 1..=MOST_DOFS).map(|value| options.max_dofs = value),
    },
    Setting {
        name: "max_memory",
        flag: "max-memory",
        group: Group::Limits,
        value: "SIZE",
        help: "Memory for the solves, as in 512M or 2GiB; auto is half of what is available",
        choices: &[],
        is_list: false,
        get: |options| options.max_memory.map_or("auto".into(), show_memory),
        set: |options, text| optional(text, memory).map(|value| options.max_memory = value),
    },
    Setting {
        name: "threads",
        flag: "threads",
        group: Group::Limits,
        value: "N",
        help: "Threads; auto is one for each core",
        choices: &[],
        is_list: false,
        get: |options| options.threads.map_or("auto".into(), |threads| show_whole(threads as u64)),
        set: |options, text| {
            optional(text, |text| whole_number(text, 1..=MOST_THREADS)).map(|value| options.threads = value)
        },
    },
    Setting {
        name: "ref_min",
        flag: "ref-min",
        group: Group::PaperConstants,
        value: "LEVEL",
        help: "The paper's REF_min, the first level that it trusts",
        choices: &[],
        is_list: false,
        get: |options| options.ref_min.map_or("auto".into(), |level| show_whole(level.into())),
        set: |options, text| {
            optional(text, |text| whole_number(text, 1..=HIGHEST_REF_MIN)).map(|value| options.ref_min = value)
        },
    },
    Setting {
        name: "c_s",
        flag: "c-s",
        group: Group::PaperConstants,
        value: "TOL",
        help: "The paper's c_s, the change at which a norm has settled",
        choices: &[],
        is_list: false,
        get: |options| shortest(options.c_s),
        set: |options, text| fraction(text).map(|value| options.c_s = value),
    },
    Setting {
        name: "c_r",
        flag: "c-r",
        group: Group::PaperConstants,
        value: "SHARE",
        help: "The paper's c_r, the share of the order that counts as converging",
        choices: &[],
        is_list: false,
        get: |options| options.c_r.map_or("auto".into(), shortest),
        set: |options, text| optional(text, positive).map(|value| options.c_r = value),
    },
    Setting {
        name: "alpha_r",
        flag: "alpha-r",
        group: Group::PaperConstants,
        value: "LIST",
        help: "The paper's alpha_R: one value, or one each for u, ux and uxx",
        choices: &[],
        is_list: false,
        get: |options| options.alpha_r.map_or("auto".into(), |alphas| show_list(&alphas.map(shortest))),
        set: |options, text| optional(text, one_or_three).map(|value| options.alpha_r = value),
    },
];
