//! The lock around a table.
//!
//! A hit is little more than taking and releasing it. A lock that wakes its waiters needs two
//! atomic exchanges for that, and a system call when threads compete. This one needs one exchange,
//! because waiters wake themselves. It is never held while a body runs.

use std::time::Duration;

use spin::mutex::SpinMutex;
pub(super) use spin::mutex::SpinMutexGuard as Guard;

#[derive(Default)]
pub(super) struct Lock<T>(SpinMutex<T>);

impl<T> Lock<T> {
    pub(super) const fn new(value: T) -> Self {
        Self(SpinMutex::new(value))
    }

    #[inline]
    pub(super) fn lock(&self) -> Guard<'_, T> {
        self.0.try_lock().unwrap_or_else(|| self.wait())
    }

    /// Yields, and then sleeps, so that a holder that is descheduled or slow gets the processor.
    #[cold]
    fn wait(&self) -> Guard<'_, T> {
        let mut attempts = 0u32;
        loop {
            match attempts.checked_sub(32) {
                None => std::thread::yield_now(),
                Some(naps) => std::thread::sleep(Duration::from_micros(1 << naps.min(8))),
            }
            if !self.0.is_locked()
                && let Some(guard) = self.0.try_lock()
            {
                return guard;
            }
            attempts = attempts.saturating_add(1);
        }
    }
}
