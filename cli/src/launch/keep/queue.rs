//! A keeper's own jobs in the scheduler's queue.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result};

use super::say;
use crate::launch::Launcher;
use crate::launch::scheduler::{Array, State, Task, TaskId};
use crate::launch::script::Script;

pub struct Queue<'a> {
    launcher: &'a Launcher,
    /// That of its workers.
    pub name: String,
    /// That of a worker that also runs the coordinator.
    coordinator_name: String,
    /// Those that its jobs have gone to.
    clusters: Vec<String>,
    /// Its jobs that the scheduler has never listed, and at how many polls they had a worker.
    unlisted: BTreeMap<u64, u32>,
}

impl<'a> Queue<'a> {
    pub fn new(launcher: &'a Launcher, name: String) -> Self {
        let coordinator_name = format!("{name}c");
        Self { launcher, name, coordinator_name, clusters: Vec::new(), unlisted: BTreeMap::new() }
    }

    pub fn tasks(&self) -> Result<Vec<Task>> {
        let Launcher { scheduler, request, .. } = self.launcher;
        let mut names = vec![self.name.clone()];
        names.extend(request.coordinator.then(|| self.coordinator_name.clone()));
        let mut tasks = scheduler.tasks(request, &names, &self.clusters)?;
        // Whatever a site's wrapper has made of the question, no other job is touched.
        tasks.retain(|task| names.contains(&task.name));
        Ok(tasks)
    }

    /// One that a site's wrapper has renamed, for example. It would be replaced again and again.
    pub fn hidden_job(&mut self, tasks: &[Task], connected: &BTreeSet<TaskId>) -> Option<u64> {
        self.unlisted.retain(|job, _| tasks.iter().all(|task| task.id.0 != *job));
        for (job, polls) in &mut self.unlisted {
            *polls += u32::from(connected.iter().any(|task| task.0 == *job));
        }
        // At one poll alone, it may have ended between the two questions.
        self.unlisted.iter().find(|(_, polls)| **polls > 1).map(|(job, _)| *job)
    }

    pub fn submit(&mut self, count: u32, runs_coordinator: bool) -> Result<Vec<TaskId>> {
        let (name, with) = match runs_coordinator {
            true => (&self.coordinator_name, ", with the coordinator"),
            false => (&self.name, ""),
        };
        let script = Script::new(self.launcher, Array { name, count, runs_coordinator })?;
        let job = self.launcher.submit(&script)?;
        say(format!("submitted job {} for {count}{with}", job.id));
        self.unlisted.insert(job.id, 0);
        self.clusters.extend(job.cluster.filter(|cluster| !self.clusters.contains(cluster)));
        let first = self.launcher.scheduler.first_index();
        Ok((first..first + count).map(|index| (job.id, index)).collect())
    }

    pub fn remove(&self, tasks: &[&Task]) -> Result<()> {
        if !tasks.is_empty() {
            self.launcher.scheduler.remove(tasks)?;
            say(format!("removed {} from the queue", tasks.len()));
        }
        Ok(())
    }

    /// Removes all that do not run.
    pub fn clear(&self) -> Result<()> {
        let cleared = self.tasks().and_then(|tasks| {
            self.remove(
                &tasks.iter().filter(|task| task.state != State::Running).collect::<Vec<_>>(),
            )
        });
        cleared.with_context(|| format!("jobs named {} may still be queued", self.name))
    }
}
