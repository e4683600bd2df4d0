//! The threads that simulate, and the queue that feeds them.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{io, thread};

use slelab_models::{Failure, Rows};
use slelab_shared::unit::{Lease, LeaseId, Span, UnitRows};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};

use crate::{Machine, RowExecutor, lock};

/// A thread asks for its next unit this long before it expects to need it. Asking much sooner would
/// keep a chain, or the last of a job, from a thread that is idle.
const LEAD_SECONDS: f64 = 0.25;
/// Kernels that are not in use are freed when a thread has waited this long.
const KEEP_KERNEL: Duration = Duration::from_millis(500);

/// What the threads have to say.
pub enum Event {
    /// [`Pool::appetite`] has grown.
    Hungry,
    Finished(UnitRows),
    Crashed(LeaseId, Failure),
}

pub struct Pool {
    shared: Arc<Shared>,
    events: UnboundedReceiver<Event>,
}

struct Shared {
    queue: Mutex<Queue>,
    arrived: Condvar,
    /// What each thread runs. Locked after `queue`, where both are.
    desks: Vec<Mutex<Option<Running>>>,
    events: UnboundedSender<Event>,
}

struct Queue {
    leases: VecDeque<Lease>,
    /// The executors that are not in use. The coordinator counts their memory as free, so they all
    /// go before another kernel is made.
    spare: Vec<RowExecutor>,
    /// Threads that are idle, or soon will be.
    hungry: usize,
    busy: usize,
    last_busy: Instant,
    closed: bool,
}

struct Running {
    lease: LeaseId,
    span: Span,
    started: Instant,
    stop: bool,
    /// The finished samples that stand alone, for when there is no time to wait for the next.
    salvage: Option<Rows>,
}

impl Pool {
    pub fn start(threads: u32, machine: &Machine) -> io::Result<Self> {
        let threads = threads as usize;
        let (sender, events) = unbounded_channel();
        let queue = Queue {
            leases: VecDeque::new(),
            spare: Vec::new(),
            hungry: threads,
            busy: 0,
            last_busy: Instant::now(),
            closed: false,
        };
        let desks = (0..threads).map(|_| Mutex::new(None)).collect();
        let shared = Arc::new(Shared {
            queue: queue.into(),
            arrived: Condvar::new(),
            desks,
            events: sender,
        });
        let pool = Self { shared, events };
        for desk in 0..threads {
            let shared = pool.shared.clone();
            let machine = machine.clone();
            thread::Builder::new()
                .name(format!("simulate-{desk}"))
                .spawn(move || shared.simulate(desk, &machine))?;
        }
        Ok(pool)
    }

    /// How many more leases the threads have use for.
    pub fn appetite(&self) -> usize {
        let queue = lock(&self.shared.queue);
        queue.hungry.saturating_sub(queue.leases.len())
    }

    pub fn push(&self, lease: Lease) {
        lock(&self.shared.queue).leases.push_back(lease);
        self.shared.arrived.notify_one();
    }

    pub async fn event(&mut self) -> Event {
        // `shared` holds a sender, so the channel never closes.
        self.events.recv().await.unwrap_or(Event::Hungry)
    }

    pub fn waiting_event(&mut self) -> Option<Event> {
        self.events.try_recv().ok()
    }

    /// Drops a lease if it waits, and ends it early if it runs.
    pub fn stop(&self, lease: LeaseId) {
        self.stop_where(|id| id == lease);
    }

    pub fn stop_all(&self) {
        self.stop_where(|_| true);
    }

    fn stop_where(&self, chosen: impl Fn(LeaseId) -> bool) {
        let mut queue = lock(&self.shared.queue);
        queue.leases.retain(|lease| !chosen(lease.id));
        for desk in &self.shared.desks {
            if let Some(running) = lock(desk).as_mut() {
                running.stop |= chosen(running.lease);
            }
        }
    }

    /// Ends when no thread has had work for `limit`; without a limit, never.
    pub fn idle_for(&self, limit: Option<Duration>) -> impl Future<Output = ()> + use<> {
        let shared = self.shared.clone();
        async move {
            let Some(limit) = limit else { return std::future::pending().await };
            loop {
                // Even a limit of zero leaves time to be given work.
                tokio::time::sleep(Duration::from_millis(500)).await;
                let queue = lock(&shared.queue);
                if queue.busy == 0 && queue.leases.is_empty() && queue.last_busy.elapsed() >= limit
                {
                    return;
                }
            }
        }
    }

    /// Stops every unit, and gives what there is of them after `grace` at most.
    pub async fn wind_up(&mut self, grace: Duration) -> Vec<UnitRows> {
        self.stop_all();
        let started = Instant::now();
        while lock(&self.shared.queue).busy > 0 && started.elapsed() < grace {
            tokio::time::sleep(Duration::from_millis(5)).await;
        }
        let salvaged = self.shared.desks.iter().filter_map(|desk| lock(desk).take()?.salvaged());
        let mut results: Vec<_> = salvaged.collect();
        while let Some(event) = self.waiting_event() {
            if let Event::Finished(result) = event {
                results.push(result);
            }
        }
        results
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.stop_all();
        lock(&self.shared.queue).closed = true;
        self.shared.arrived.notify_all();
    }
}

impl Shared {
    fn simulate(&self, desk: usize, machine: &Machine) {
        let desk = &self.desks[desk];
        while let Some((lease, spare)) = self.next_lease(desk) {
            let mut executor = spare.unwrap_or_else(|| RowExecutor::new(machine.clone()));
            let mut hungry = false;
            let mut ask = || {
                if !std::mem::replace(&mut hungry, true) {
                    lock(&self.queue).hungry += 1;
                    let _ = self.events.send(Event::Hungry);
                }
            };
            if lease.expected_seconds > 0.0 && lease.expected_seconds < LEAD_SECONDS {
                ask();
            }
            let mut last_seen = 0.0;
            let outcome = executor.run(&lease, &mut |done, elapsed, row| {
                let left = elapsed * (lease.span.size() as f64 / done as f64 - 1.0);
                // The next look may be as far off as the last one was.
                let is_near =
                    left.min(lease.limit_seconds - elapsed) < LEAD_SECONDS + (elapsed - last_seen);
                if is_near && done > 0 {
                    ask();
                }
                last_seen = elapsed;
                let wanted = lock(desk).as_mut().is_some_and(|running| running.note(row));
                if wanted && (elapsed < lease.limit_seconds || done == 0) {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            });
            lock(&self.queue).spare.push(executor);
            ask();
            let event = match outcome {
                // It was stopped before its first sample, so nobody waits for it.
                Ok(result) if result.span.ticks.is_empty() => Event::Hungry,
                Ok(result) => Event::Finished(result),
                Err(failure) => Event::Crashed(lease.id, failure),
            };
            self.finish(desk, event);
        }
    }

    /// Waits for a unit, and gives it with the spare executor that suits it best.
    fn next_lease(&self, desk: &Mutex<Option<Running>>) -> Option<(Lease, Option<RowExecutor>)> {
        let waiting = |queue: &mut Queue| queue.leases.is_empty() && !queue.closed;
        let waited = self.arrived.wait_timeout_while(lock(&self.queue), KEEP_KERNEL, waiting);
        let (mut queue, wait) = waited.unwrap_or_else(PoisonError::into_inner);
        if wait.timed_out() {
            queue.spare.clear();
            queue = self.arrived.wait_while(queue, waiting).unwrap_or_else(PoisonError::into_inner);
        }
        let lease = queue.leases.pop_front()?;
        queue.hungry -= 1;
        queue.busy += 1;
        let span = lease.span.clone();
        let salvage = None;
        *lock(desk) =
            Some(Running { lease: lease.id, span, started: Instant::now(), stop: false, salvage });
        let suited = queue
            .spare
            .iter()
            .enumerate()
            .filter_map(|(at, spare)| Some((spare.suits(&lease)?, at)));
        let executor = suited.max().map(|(_, at)| queue.spare.swap_remove(at));
        if executor.is_none() {
            queue.spare.clear();
        }
        Some((lease, executor))
    }

    fn finish(&self, desk: &Mutex<Option<Running>>, event: Event) {
        let mut queue = lock(&self.queue);
        let mut desk = lock(desk);
        if desk.take().is_some() {
            let _ = self.events.send(event);
        }
        queue.busy -= 1;
        queue.last_busy = Instant::now();
    }
}

impl Running {
    /// Keeps a finished sample, and says whether more are wanted.
    fn note(&mut self, row: Option<&[f64]>) -> bool {
        if let Some(row) = row {
            self.salvage.get_or_insert_with(|| Rows::new(row.len())).push_ragged(row);
        }
        !self.stop
    }

    fn salvaged(self) -> Option<UnitRows> {
        let rows = self.salvage?;
        let start = self.span.ticks.start;
        let seconds = self.started.elapsed().as_secs_f64();
        Some(UnitRows {
            lease: self.lease,
            span: Span { ticks: start..start + rows.len() as u64, ..self.span },
            rows,
            checkpoint: Vec::new(),
            wall_seconds: seconds,
            // Another thread's CPU clock is out of reach, and this is its upper bound.
            cpu_seconds: seconds,
            setup_seconds: 0.0,
        })
    }
}
