//! Advice: the smallest mesh that meets a tolerance, or else what would.

use crate::fem::Series;
use crate::finding::Warning;
use crate::source::Mesh;
use crate::text::{self, capitalized, count, list, number};

/// The mesh with the fewest DoFs that meets the tolerance for every chosen variable, or else the one that comes closest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Advice {
    /// The tolerance.
    pub tolerance: f64,
    /// Whether the mesh below meets it.
    pub reachable: bool,
    /// There is none if no series converges.
    pub mesh: Option<AdvisedMesh>,
    /// If the tolerance is not reachable, the changes of options that meet it.
    pub remedies: Vec<Remedy>,
    /// The series whose E_min is within the tolerance for every chosen variable.
    pub(crate) reaching: Vec<Series>,
}

/// A change of options that was tried, and meets the tolerance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Remedy {
    /// The change, in words.
    pub change: String,
    /// The same as flags of the command line.
    pub flags: String,
    /// The mesh that then meets the tolerance.
    pub mesh: AdvisedMesh,
}

/// A series and a mesh, with the error to expect.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct AdvisedMesh {
    /// The method and degree.
    pub series: Series,
    /// The cells between each two breakpoints, as [`Study::solve`](crate::Study::solve) takes them.
    pub cells_per_piece: u64,
    /// The degrees of freedom.
    pub dofs: u64,
    /// The largest error among the chosen variables.
    pub error: f64,
    /// Whether that error comes from solving the mesh, rather than from the prediction.
    pub checked: bool,
}

impl AdvisedMesh {
    pub(crate) fn mesh(self) -> Mesh {
        Mesh::divided(self.cells_per_piece)
    }
}

impl Advice {
    /// For a result that is given although it misses the tolerance.
    pub(crate) fn warning(&self) -> Option<Warning> {
        (!self.reachable).then(|| Warning { kind: "out-of-reach", text: self.sentence() })
    }

    /// The advice in words.
    pub(crate) fn sentence(&self) -> String {
        let tolerance = number(self.tolerance, 3);
        let Some(AdvisedMesh { series, cells_per_piece: cells, dofs, error, checked }) = self.mesh else {
            return format!(
                "No chosen series has a prediction for every chosen variable, so none is advised for {tolerance}."
            );
        };
        let (error, how) = (number(error, 2), if checked { "checked" } else { "predicted, not checked" });
        let mesh = format!("{series} on {} ({} DoFs)", text::cells(cells), count(dofs));
        if self.reachable {
            return format!("{} meets {tolerance}, with an error of {error} ({how}).", capitalized(&mesh));
        }
        let remedy = |remedy: &Remedy| format!("{} ({})", remedy.change, remedy.flags);
        let remedies = match &self.remedies[..] {
            [] => {
                "No higher degree, other method, compensated solver or higher precision was found to get there".into()
            }
            remedies => format!("Checked to get there: {}", list(remedies.iter().map(remedy), "or")),
        };
        format!("{tolerance} is out of reach: the closest is {error}, by {mesh}. {remedies}.")
    }
}
