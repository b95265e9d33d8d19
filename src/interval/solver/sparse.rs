//! The assembled matrix, for faer's solvers, and the sparse LU that stands in for the paper's UMFPACK.

use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::JoinHandle;
use std::time::Duration;

use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::Lu;
use faer::sparse::{SparseColMat, Triplet};
use faer::traits::ComplexField;
use faer::{Mat, fx128};
use num_complex::Complex;

use crate::control::Control;
use crate::error::{Error, ErrorKind, Result};
use crate::interval::{Cells, Solution, System};
use crate::scalar::{Dd, LANES, Lanes, Scalar, each};
use crate::sync::lock;

/// A number type that faer has a counterpart of.
pub trait FaerScalar: Scalar {
    type Faer: ComplexField + Copy + Send + Sync + 'static;

    fn to_faer(self) -> Self::Faer;
    fn from_faer(value: Self::Faer) -> Self;
}

macro_rules! faer_scalar {
    ($real:ty, $faer:ty, $to:expr, $from:expr) => {
        faer_scalar!(@ $real, $faer, $to, $from);
        faer_scalar!(
            @ Complex<$real>,
            Complex<$faer>,
            |z: Self| Complex::new(z.re.to_faer(), z.im.to_faer()),
            |z: Self::Faer| Complex::new(<$real>::from_faer(z.re), <$real>::from_faer(z.im))
        );
    };
    (@ $scalar:ty, $faer:ty, $to:expr, $from:expr) => {
        impl FaerScalar for $scalar {
            type Faer = $faer;

            fn to_faer(self) -> $faer {
                $to(self)
            }

            fn from_faer(value: $faer) -> Self {
                $from(value)
            }
        }
    };
}

faer_scalar!(f32, f32, |x| x, |x| x);
faer_scalar!(f64, f64, |x| x, |x| x);
faer_scalar!(Dd, fx128, |x: Dd| fx128 { 0: x.hi, 1: x.lo }, |x: fx128| Dd::sum(x.0, x.1));

type Matrix<T> = SparseColMat<usize, <T as FaerScalar>::Faer>;
type Column<T> = Mat<<T as FaerScalar>::Faer>;

/// A whole system, with its unknowns numbered from left to right. Entries at the same place add up.
pub struct Assembled<T> {
    pub entries: Vec<(usize, usize, T)>,
    pub load: Vec<T>,
}

impl<T: FaerScalar> Assembled<T> {
    fn new(system: &System<'_, T>) -> Result<Self> {
        let (mesh, stride) = (&system.mesh, system.series.stride());
        let mut entries = Vec::with_capacity(mesh.cells() * (stride + 1).pow(2));
        let mut load = vec![T::ZERO; mesh.cells() * stride + 1];
        let order: Vec<usize> = (0..=stride).collect();
        for chunk in 0..mesh.chunks() {
            system.assemble(chunk, None, Cells::ordered(&order, &order), |batch, cells| {
                for (lane, i) in (0..mesh.filled(batch)).flat_map(|lane| (0..=stride).map(move |i| (lane, i))) {
                    let first = (batch * LANES + lane) * stride;
                    let row = (0..=stride).map(|j| (first + i, first + j, cells.at(i, j).get(lane)));
                    entries.extend(row.filter(|&(.., value)| value != T::ZERO));
                    load[first + i] = load[first + i] + cells.at(i, stride + 1).get(lane);
                }
                Ok(())
            })?;
        }
        let finite = entries.iter().map(|entry| &entry.2).chain(&load).all(|value| value.size().is_finite());
        if finite { Ok(Self { entries, load }) } else { Err(super::singular()) }
    }

    /// Runs `job` on the assembled system, and builds the solution from the unknowns that it returns.
    ///
    /// faer cannot be interrupted. So the job gets a thread of its own, which is left behind on cancelling, and a
    /// control by which it may notice that.
    pub fn solve_with<R: Send + 'static>(
        system: &System<'_, T>,
        job: impl FnOnce(Self, &Control) -> Result<(Vec<T>, R)> + Send + 'static,
    ) -> Result<(Solution<T>, R)> {
        // What was left behind still holds its memory, so it must end before more is taken.
        static ABANDONED: Mutex<Vec<JoinHandle<bool>>> = Mutex::new(Vec::new());
        const POLL: Duration = Duration::from_millis(20);
        while lock(&ABANDONED).iter().any(|thread| !thread.is_finished()) {
            system.machine.control.check()?;
            std::thread::sleep(POLL);
        }
        lock(&ABANDONED).retain(|thread| !thread.is_finished());
        let (assembled, own, (sender, receiver)) = (Self::new(system)?, Control::default(), mpsc::channel());
        let control = own.clone();
        let failed = |why: String| Error::new(ErrorKind::Computation, format!("the sparse solver failed: {why}"));
        let spawned = std::thread::Builder::new().spawn(move || sender.send(job(assembled, &control)).is_ok());
        let thread = spawned.map_err(|why| failed(why.to_string()))?;
        let (values, report) = loop {
            if let Err(cancelled) = system.machine.control.check() {
                own.cancel();
                lock(&ABANDONED).push(thread);
                return Err(cancelled);
            }
            match receiver.recv_timeout(POLL) {
                Ok(result) => break result?,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Err(failed("it ended without a result".into())),
            }
        };
        // faer's LU does not report a zero pivot.
        if !values.iter().all(|value| value.size().is_finite()) {
            return Err(super::singular());
        }
        let (stride, last) = (system.series.stride(), system.mesh.cells() - 1);
        let solution = system.solution(vec![(); system.mesh.chunks()], |(), batch, unknowns| {
            for (j, unknown) in unknowns.iter_mut().enumerate() {
                *unknown = each!(T, |l| values[(batch * LANES + l).min(last) * stride + j]);
            }
        })?;
        Ok((solution, report))
    }
}

pub fn matrix<T: FaerScalar>(shape: [usize; 2], entries: impl Iterator<Item = (usize, usize, T)>) -> Result<Matrix<T>> {
    let triplets: Vec<_> = entries.map(|(row, column, value)| Triplet::new(row, column, value.to_faer())).collect();
    SparseColMat::try_new_from_triplets(shape[0], shape[1], &triplets)
        .map_err(|why| Error::new(ErrorKind::Limit, format!("its sparse matrix cannot be stored: {why}")))
}

pub fn column<T: FaerScalar>(values: &[T]) -> Column<T> {
    Mat::from_fn(values.len(), 1, |row, _| values[row].to_faer())
}

pub fn values<T: FaerScalar>(column: &Column<T>) -> Vec<T> {
    column.col(0).iter().map(|&value| T::from_faer(value)).collect()
}

pub fn factor<T: FaerScalar>(matrix: &Matrix<T>) -> Result<Lu<usize, T::Faer>> {
    matrix.sp_lu().map_err(|_| super::singular())
}

pub fn solve<T: FaerScalar>(system: &System<'_, T>) -> Result<Solution<T>> {
    let job = |Assembled { entries, load }: Assembled<T>, _: &Control| {
        let lu = factor::<T>(&matrix([load.len(); 2], entries.into_iter())?)?;
        Ok((values(&lu.solve(column(&load))), ()))
    };
    Ok(Assembled::solve_with(system, job)?.0)
}
