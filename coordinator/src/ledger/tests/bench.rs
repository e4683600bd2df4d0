//! A ledger with a clock that the test moves, and a record of all that it decided.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use slelab_models::{Rows, Study};
use slelab_proto::CampaignStatus;
use slelab_shared::campaign::CampaignSpec;
use slelab_shared::unit::{Checkpoint, Layout, Lease, Span, UnitRows};

use crate::ledger::{Ledger, Mending, Order, Policy, Profile, UnitSize, Verdict, View, WorkerId};
use crate::record::{Change, Part, Record, Saved};

pub const WALKS: &str = "model = 'percolation'\nsteps = 1000";
pub const CHAINS: &str =
    "model = 'ising'\nrows = 8\ncolumns = 16\nrho = 0.3\nchains = 3\nburn_in = 7\nevery = 3";

pub struct Bench {
    pub ledger: Ledger,
    pub now: Instant,
    pub changes: Vec<Change>,
    pub orders: Vec<(WorkerId, Order)>,
    pub judgements: Vec<View>,
}

pub fn file(name: &str, model: &str, samples: u64) -> CampaignSpec {
    let job = format!("name = 'job'\nmeasure = 'fvar'\ndt = 0.1\nsamples = {samples}\n{model}");
    CampaignSpec::parse(&format!("name = {name:?}\nseed = 1\n[[job]]\n{job}")).unwrap()
}

/// The result of a lease's first `ticks`, in which each sample holds its own number.
pub fn result(lease: &Lease, ticks: u64, seconds: f64) -> UnitRows {
    let layout = Layout::new(Study::new(&lease.parameters).unwrap().description.schedule);
    let span = Span { ticks: lease.span.ticks.start..lease.span.ticks.start + ticks, ..lease.span };
    let row = |number| [layout.index(span.lane, number) as f64, 0.0];
    let checkpoint = Checkpoint { tick: span.ticks.end, position: 0, state: b"state" }
        .seal(&lease.key, span.lane);
    UnitRows {
        lease: lease.id,
        rows: Rows::from_values(2, layout.samples_in(&span.ticks).flat_map(row).collect()).unwrap(),
        checkpoint: if layout.is_chained() { checkpoint } else { Vec::new() },
        span,
        wall_seconds: seconds,
        cpu_seconds: seconds,
        setup_seconds: 0.0,
    }
}

pub fn whole(lease: &Lease) -> UnitRows {
    result(lease, lease.span.size(), 1.0)
}

impl Bench {
    pub fn new(unit_size: UnitSize, files: &[CampaignSpec]) -> Self {
        let mut ledger =
            Ledger::load(Policy { unit_size, ..Policy::default() }, 0, Saved::default());
        files.iter().for_each(|file| drop(ledger.submit(file, &Mending::default(), 0).unwrap()));
        Self {
            ledger,
            now: Instant::now(),
            changes: Vec::new(),
            orders: Vec::new(),
            judgements: Vec::new(),
        }
    }

    pub fn join_as(&mut self, id: WorkerId, change: impl FnOnce(&mut Profile)) {
        let mut profile =
            Profile { instance: id, threads: 1, memory: u64::MAX, ..Profile::default() };
        change(&mut profile);
        self.ledger.join(id, profile, self.now);
    }

    pub fn join(&mut self, id: WorkerId) {
        self.join_as(id, |_| ());
    }

    /// Its connection ends, and then its jobs have time to rest.
    pub fn kill(&mut self, id: WorkerId) {
        self.ledger.gone(id, self.now);
        self.now += Duration::from_secs(30);
    }

    pub fn settle(&mut self) {
        self.ledger.dispatch(self.now);
        let decisions = self.ledger.decisions();
        self.changes.extend(decisions.changes);
        self.orders.extend(decisions.orders);
        self.judgements.extend(decisions.judgements);
    }

    pub fn order(&mut self, id: WorkerId, chosen: impl Fn(&Order) -> bool) -> Option<Order> {
        self.settle();
        let place = self.orders.iter().position(|(to, order)| *to == id && chosen(order))?;
        Some(self.orders.remove(place).1)
    }

    pub fn lease(&mut self, id: WorkerId) -> Option<Lease> {
        if self.ledger.workers.get(&id).is_some_and(|worker| worker.wants == 0) {
            self.ledger.want(id, 1);
        }
        match self.order(id, |order| matches!(order, Order::Lease { .. })) {
            Some(Order::Lease { lease, .. }) => Some(lease),
            _ => None,
        }
    }

    pub fn finish(&mut self, id: WorkerId, result: &UnitRows) -> Verdict {
        self.ledger.finish(id, result);
        match self.order(id, |order| matches!(order, Order::Receipt(..))) {
            Some(Order::Receipt(_, verdict)) => verdict,
            other => panic!("{other:?}"),
        }
    }

    pub fn work_off(&mut self, id: WorkerId) {
        while let Some(lease) = self.lease(id) {
            self.finish(id, &whole(&lease));
        }
    }

    pub fn status(&self, name: &str) -> CampaignStatus {
        self.ledger.status(Some(name)).unwrap().campaigns.remove(0)
    }

    /// The number in each sample that was ever written, in ascending order.
    pub fn written(&self) -> Vec<u32> {
        let mut numbers = Vec::new();
        for change in &self.changes {
            if let Change::Add(Record::Block(block)) = change {
                numbers.extend(
                    block.rows(2, block.numbers()).unwrap().iter().map(|row| row[0] as u32),
                );
            }
        }
        numbers.sort_unstable();
        numbers
    }

    /// Forgets all but what was written, as a restart does.
    pub fn restart(&mut self) {
        self.settle();
        let mut plans = BTreeMap::new();
        let mut chains = BTreeMap::new();
        let mut saved = Saved::default();
        for change in self.changes.clone() {
            match change {
                Change::Plan(plan) => drop(plans.insert(plan.campaign.id, plan)),
                Change::Delete(campaign) => drop(plans.remove(&campaign)),
                Change::Effort(job, effort) => saved.efforts.push((job, effort)),
                Change::Add(record) => {
                    let label = record.label().unwrap();
                    match label.part {
                        Part::Samples(numbers) => saved.done.push((label.job, label.lane, numbers)),
                        Part::Checkpoint { tick } => {
                            chains.insert((label.job, label.lane), tick);
                        }
                    }
                }
            }
        }
        saved.done.retain(|(job, lane, _)| !chains.contains_key(&(*job, *lane)));
        saved.done.extend(chains.into_iter().map(|((job, lane), tick)| (job, lane, 0..tick)));
        saved.plans = plans.into_values().collect();
        self.ledger = Ledger::load(self.ledger.policy, self.ledger.last_id, saved);
        self.orders.clear();
    }
}
