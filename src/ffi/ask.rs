//! Ask and tell.

use super::guard::guard_status;
use super::pointer::{array, checked, optional, put, put_array};
use super::solver::{dicg_solver, on_solver, with_solver};
use super::status;
use crate::Solver;
use crate::error::fail;
use crate::exchange::Question;
use crate::kernel::require;
use crate::progress::Standing;
use crate::solver::ask::Turn;
use libc::{c_char, size_t};

/// The solver needs the value at dicg_solver_asked_point; answer with dicg_solver_tell_objective.
/// Every DICG_ASK_ constant is at least this one, and every final status is below it.
pub const DICG_ASK_VALUE: i32 = 100;
/// As DICG_ASK_VALUE, and it needs the gradient too.
pub const DICG_ASK_GRADIENT: i32 = 101;
/// It needs a vertex for dicg_solver_asked_cost; answer with dicg_solver_tell_vertex.
pub const DICG_ASK_VERTEX: i32 = 102;
/// It pauses, as the option ask_progress says, to show dicg_solver_asked_progress and
/// dicg_solver_asked_point. No answer is needed.
pub const DICG_ASK_PROGRESS: i32 = 103;
/// It pauses, as the option ask_log says, to hand over dicg_solver_asked_line. No answer is needed.
pub const DICG_ASK_LOG: i32 = 104;
/// It needs the Hessian at dicg_solver_asked_point times dicg_solver_asked_direction; answer with
/// dicg_solver_tell_product. Only dicg_objective_with_hessian leads to this question.
pub const DICG_ASK_PRODUCT: i32 = 105;
/// It needs a vertex of each block for dicg_solver_asked_cost; answer with dicg_solver_tell_blocks.
/// Only dicg_polytope_blocks leads to this question.
pub const DICG_ASK_SWEEP: i32 = 106;

/// Starts or resumes a solve, and runs it until it needs something from the caller. Returns a
/// DICG_ASK_ constant, or what dicg_solver_solve would have returned, with the same bits in every
/// result. A question that was not answered is asked again. Until the solve ends or is cancelled,
/// the calls that set options or read results give DICG_ERROR_BUSY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dicg_solver_ask(solver: *mut dicg_solver) -> i32 {
    guard_status(|| {
        Ok(match unsafe { with_solver(solver, Solver::ask)? } {
            Turn::Ends(status) => status::of_ending(status),
            Turn::Asks(Question::Value) => DICG_ASK_VALUE,
            Turn::Asks(Question::Gradient) => DICG_ASK_GRADIENT,
            Turn::Asks(Question::Vertex { .. }) => DICG_ASK_VERTEX,
            Turn::Asks(Question::Progress) => DICG_ASK_PROGRESS,
            Turn::Asks(Question::Product) => DICG_ASK_PRODUCT,
            Turn::Asks(Question::Sweep { .. }) => DICG_ASK_SWEEP,
            Turn::Asks(Question::Log) => DICG_ASK_LOG,
        })
    })
}

/// After DICG_ASK_VALUE, _GRADIENT, _PRODUCT or _PROGRESS: writes the point, of n entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dicg_solver_asked_point(
    solver: *const dicg_solver,
    n: size_t,
    x: *mut f64,
) -> i32 {
    unsafe {
        on_solver(solver, |solver| match solver.open_question()? {
            (
                Question::Value | Question::Gradient | Question::Product | Question::Progress,
                desk,
            ) => put_array("x", x, n, &desk.vector),
            _ => fail!(Invalid, "the open question is not about a point"),
        })
    }
}

/// After DICG_ASK_PRODUCT: writes the vector to multiply, of n entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dicg_solver_asked_direction(
    solver: *const dicg_solver,
    n: size_t,
    v: *mut f64,
) -> i32 {
    unsafe {
        on_solver(solver, |solver| match solver.open_question()? {
            (Question::Product, desk) => put_array("v", v, n, &desk.direction),
            _ => fail!(Invalid, "the solver did not ask for a product with the Hessian"),
        })
    }
}

/// The first variable of the polytope that is asked about, and whether there is a face.
fn factor_of(question: Question) -> crate::Result<(usize, bool)> {
    match question {
        Question::Vertex { offset, on_face } => Ok((offset, on_face)),
        Question::Sweep { offset } => Ok((offset, false)),
        _ => fail!(Invalid, "the solver did not ask for a vertex"),
    }
}

/// After DICG_ASK_VERTEX or _SWEEP: which asked polytope is meant, by the index of its first variable in a
/// product (0 if there is none) and its dimension, and whether the vertex must lie in a face.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dicg_solver_asked_factor(
    solver: *const dicg_solver,
    offset: *mut size_t,
    n: *mut size_t,
    on_face: *mut i32,
) -> i32 {
    unsafe {
        on_solver(solver, |solver| {
            let (question, desk) = solver.open_question()?;
            let (first, held) = factor_of(question)?;
            checked("n", n).and(checked("on_face", on_face))?;
            put("offset", offset, first)?;
            put("n", n, desk.vector.len()).and(put("on_face", on_face, held.into()))
        })
    }
}

/// After DICG_ASK_VERTEX or _SWEEP: writes the cost and the face, each of the asked polytope's n entries.
/// For the whole polytope the face is all DICG_FACE_FREE. face may be NULL unless the vertex
/// must lie in a face.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dicg_solver_asked_cost(
    solver: *const dicg_solver,
    n: size_t,
    cost: *mut f64,
    face: *mut u8,
) -> i32 {
    unsafe {
        on_solver(solver, |solver| {
            let (question, desk) = solver.open_question()?;
            let on_face = factor_of(question)?.1;
            if on_face {
                checked("face", face)?;
            }
            put_array("cost", cost, n, &desk.vector)?;
            if on_face {
                put_array("face", face, n, &desk.face)?;
            } else if !face.is_null() {
                face.write_bytes(0, n);
            }
            Ok(())
        })
    }
}

/// After DICG_ASK_PROGRESS: writes what a dicg_progress_fn would be given.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dicg_solver_asked_progress(
    solver: *const dicg_solver,
    iteration: *mut u64,
    value: *mut f64,
    gap: *mut f64,
    step: *mut i32,
) -> i32 {
    unsafe {
        on_solver(solver, |solver| {
            let (Question::Progress, desk) = solver.open_question()? else {
                fail!(Invalid, "the solver did not pause to show progress");
            };
            let standing: Standing = desk.standing;
            checked("value", value).and(checked("gap", gap)).and(checked("step", step))?;
            put("iteration", iteration, standing.iteration)?;
            put("value", value, standing.value).and(put("gap", gap, standing.gap))?;
            put("step", step, status::of_step(standing.step))
        })
    }
}

/// After DICG_ASK_LOG: the line, without a newline. It belongs to the solver and holds until the
/// solve is resumed, cancelled or freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dicg_solver_asked_line(
    solver: *const dicg_solver,
    line: *mut *const c_char,
) -> i32 {
    unsafe {
        on_solver(solver, |solver| match solver.open_question()? {
            (Question::Log, desk) => put("line", line, desk.text.as_ptr().cast()),
            _ => fail!(Invalid, "the solver did not pause for the log"),
        })
    }
}

/// Answers DICG_ASK_VALUE, where gradient is ignored and may be NULL, or DICG_ASK_GRADIENT, where
/// it has n entries. After an error the question is still open.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dicg_solver_tell_objective(
    solver: *mut dicg_solver,
    value: f64,
    n: size_t,
    gradient: *const f64,
) -> i32 {
    unsafe {
        on_solver(solver, |solver| {
            let (question, expected) =
                solver.open_question().map(|(question, desk)| (question, desk.vector.len()))?;
            if question != Question::Gradient {
                return solver.tell_objective(value, None);
            }
            require::length("gradient", n, expected)?;
            solver.tell_objective(value, optional("gradient", gradient, n)?)
        })
    }
}

/// Answers DICG_ASK_PRODUCT with n entries. After an error the question is still open.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dicg_solver_tell_product(
    solver: *mut dicg_solver,
    n: size_t,
    product: *const f64,
) -> i32 {
    unsafe {
        on_solver(solver, |solver| {
            let expected = solver.open_question()?.1.vector.len();
            require::length("product", n, expected)?;
            solver.tell_product(array("product", product, n)?)
        })
    }
}

/// Answers DICG_ASK_VERTEX with n entries. After an error the question is still open.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dicg_solver_tell_vertex(
    solver: *mut dicg_solver,
    n: size_t,
    vertex: *const f64,
) -> i32 {
    unsafe {
        on_solver(solver, |solver| {
            let expected = solver.open_question()?.1.vector.len();
            require::length("vertex", n, expected)?;
            solver.tell_vertex(array("vertex", vertex, n)?)
        })
    }
}

/// Ends an ask-and-tell solve at once, with no further question, as a failed callback would: the
/// last good point can be read and a new solve carries on. Does nothing between solves.
/// (dicg_solver_stop ends a solve gently: it may still ask for what the final gap needs.)
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dicg_solver_cancel(solver: *mut dicg_solver) -> i32 {
    unsafe { on_solver(solver, Solver::cancel) }
}
