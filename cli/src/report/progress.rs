//! A bar on the terminal's last line, for work that turns out to be long.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const QUIET_AT_FIRST: Duration = Duration::from_millis(600);
const REDRAW: Duration = Duration::from_millis(100);
const CELLS: usize = 24;

/// The bar lives as long as this does.
pub struct Progress(Arc<Mutex<Bar>>);

pub struct Bar {
    pub done: f64,
    /// Output has stopped in the middle of a line, which the bar would wipe.
    pub is_mid_line: bool,
    total: usize,
    is_drawn: bool,
    is_over: bool,
}

impl Progress {
    pub fn start(total: usize) -> Self {
        let bar = Bar { done: 0.0, is_mid_line: false, total, is_drawn: false, is_over: false };
        let bar = Arc::new(Mutex::new(bar));
        let (shared, start) = (bar.clone(), Instant::now());
        // With no thread to spare there is no bar, and the work goes on.
        let _ = std::thread::Builder::new().spawn(move || {
            std::thread::sleep(QUIET_AT_FIRST);
            while shared.lock().is_ok_and(|mut bar| bar.draw(start.elapsed())) {
                std::thread::sleep(REDRAW);
            }
        });
        Progress(bar)
    }

    pub fn bar(&self) -> MutexGuard<'_, Bar> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Wipes the bar, which stays away while the guard is held.
    pub fn hide(&self) -> MutexGuard<'_, Bar> {
        let mut bar = self.bar();
        if std::mem::take(&mut bar.is_drawn) {
            let _ = io::stderr().write_all(b"\r\x1b[K");
        }
        bar
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.hide().is_over = true;
    }
}

impl Bar {
    /// Says whether to draw again.
    fn draw(&mut self, elapsed: Duration) -> bool {
        if !self.is_over && !self.is_mid_line {
            let line = format!("\r{}\x1b[K", picture(self.done / self.total as f64, elapsed));
            self.is_drawn = io::stderr().write_all(line.as_bytes()).is_ok();
        }
        !self.is_over
    }
}

/// One parse cannot tell how far it is, so until something is done a mark just sweeps the bar.
fn picture(share: f64, elapsed: Duration) -> String {
    let seconds = elapsed.as_secs();
    if share > 0.0 {
        let filled = "=".repeat((share.min(1.0) * CELLS as f64) as usize);
        return format!("[{filled:CELLS$}] {:.0}% {seconds}s", share * 100.0);
    }
    let mark = " ".repeat(elapsed.div_duration_f64(REDRAW) as usize % (CELLS - 2)) + "<=>";
    format!("[{mark:CELLS$}] {seconds}s")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bar_shows_a_share_or_sweeps() {
        let elapsed = Duration::from_millis(2450);
        assert_eq!(picture(0.25, elapsed), "[======                  ] 25% 2s");
        assert_eq!(picture(0.0, elapsed), "[  <=>                   ] 2s");
    }
}
