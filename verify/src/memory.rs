//! Turns a lack of memory into a fault, where a failed allocation would abort.
//!
//! A few bytes of a certificate can stand for gigabytes. So work whose size is known
//! starts with [`expect`], and a list whose size is not grows by [`push`].

use crate::fault::{Check, Fault};

/// What is kept free for the small allocations that nothing checks.
const HEADROOM: usize = 32 << 20;
/// Less than this is such a small allocation.
const SMALL: usize = 1 << 20;

/// Fails unless this process can allocate `count` more items of so many `bytes`.
pub(crate) fn expect(count: usize, bytes: usize) -> Check {
    let total = count.saturating_mul(bytes);
    if total < SMALL { Ok(()) } else { try_out(total) }
}

/// For many small lists with `before` items in all, and now so many `more`: checks the
/// headroom each time that they have grown by a small allocation.
pub(crate) fn expect_growth(before: usize, more: usize, bytes: usize) -> Check {
    let is_due = before * bytes / SMALL < (before + more) * bytes / SMALL;
    if is_due { try_out(0) } else { Ok(()) }
}

#[inline]
pub(crate) fn push<T>(list: &mut Vec<T>, item: T) -> Check {
    if list.len() == list.capacity() {
        grow(list)?;
    }
    list.push(item);
    Ok(())
}

#[cold]
fn grow<T>(list: &mut Vec<T>) -> Check {
    list.try_reserve(1).map_err(|_| Fault::OutOfMemory)?;
    if size_of_val(&list[..]) < SMALL { Ok(()) } else { try_out(0) }
}

/// The pages are never touched, so this takes no time.
fn try_out(bytes: usize) -> Check {
    let mut trial = Vec::<u8>::new();
    let result = trial.try_reserve_exact(bytes.saturating_add(HEADROOM));
    std::hint::black_box(trial);
    result.map_err(|_| Fault::OutOfMemory)
}
