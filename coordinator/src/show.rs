//! Writing the campaign file that gives a stored campaign's numbers.

use std::collections::BTreeSet;

use slelab_models::{Form, Parameters, Program, SourceKind, Value};
use slelab_proto::CampaignStatus;
use slelab_shared::campaign::{CampaignSpec, FEWEST_TO_EXTRAPOLATE, Sweep};

use crate::record::notes::{self, Notes};
use crate::record::{FitRecord, JobRecord, PairRecord, Plan};

/// A `[[job]]` table.
struct Table<'a> {
    name: &'a str,
    keys: Parameters,
    /// The key that is swept, and its values.
    sweep: Option<(String, Vec<f64>)>,
    remarks: Vec<String>,
}

/// The file, once it has been read back as the same jobs.
pub fn file(plan: &Plan, status: &CampaignStatus) -> Result<String, String> {
    let campaign = &plan.campaign;
    let sweeps = sweeps(plan, status);
    let mut text = format!("name = {}\n", quoted(&campaign.name));
    let seed = campaign.seed;
    text += &if i64::try_from(seed).is_ok() {
        format!("seed = {seed}\n")
    } else {
        format!("seed = \"{seed}\"\n")
    };
    text += &lines(&about(&campaign.notes));

    let mut written = BTreeSet::new();
    let mut tables = Vec::new();
    for job in &plan.jobs {
        let is_readable = status.jobs.iter().any(|own| own.name == job.name);
        if written.contains(&job.name) || samples(job, status) == 0 {
            continue;
        } else if !is_readable || sweeps.iter().any(|(family, _)| *family == job.name) {
            text += &format!(
                "\n# The job {:?} cannot stand in this file, and is left out.\n",
                job.name
            );
            continue;
        }
        let sweep = sweeps.iter().find(|(_, members)| members.contains(&job));
        for job in sweep.map_or(&[job][..], |(_, members)| members) {
            written.insert(&job.name);
            add(&mut tables, table(job, sweep.is_some(), status));
        }
    }
    text.extend(tables.into_iter().map(Table::text));
    text += &comparisons(&plan.pairs, &sweeps, &written);
    let is_whole = |fit: &&FitRecord| {
        let members = sweeps.iter().flat_map(|(_, members)| members);
        let mut places = members.flat_map(|job| Sweep::all_of(&job.name, &job.parameters));
        places.any(|sweep| sweep.family == fit.sweep)
    };
    for FitRecord { sweep, observable, corrections, towards_zero } in
        campaign.fits.iter().filter(is_whole)
    {
        let corrections = Value::List(corrections.clone());
        text += &format!(
            "\n[[fit]]\nsweep = {}\nobservable = {}\ncorrections = {corrections}\n",
            quoted(sweep),
            quoted(observable)
        );
        let limit = towards_zero.map(|is_zero| if is_zero { "zero" } else { "infinity" });
        text.extend(limit.map(|limit| format!("towards = \"{limit}\"\n")));
    }
    check(&text, plan).map_err(|cause| {
        format!("campaign {:?} cannot be written as a file: {cause}", campaign.name)
    })?;
    Ok(text)
}

type Family<'a> = (&'a str, Vec<&'a JobRecord>);

/// Those that have several jobs, which belong together.
fn sweeps<'a>(plan: &'a Plan, status: &CampaignStatus) -> Vec<Family<'a>> {
    let swept: BTreeSet<_> =
        status.jobs.iter().filter(|job| job.sweep.is_some()).map(|job| &job.name).collect();
    let mut sweeps: Vec<Family<'_>> = Vec::new();
    for job in plan.jobs.iter().filter(|job| swept.contains(&job.name) && samples(job, status) > 0)
    {
        let Some((family, ..)) = &job.sweep else { continue };
        match sweeps.iter_mut().find(|(known, _)| known == family) {
            Some((_, members)) => members.push(job),
            None => sweeps.push((family, vec![job])),
        }
    }
    let key = |job: &'a JobRecord| job.sweep.as_ref().map_or("", |(_, key, _)| key);
    sweeps.retain(|(_, members)| {
        let first = key(members[0]);
        members.len() > 1
            && members.iter().all(|job| key(job) == first)
            && Sweep::unlike(members.iter().map(|job| &job.parameters), first).is_none()
    });
    sweeps
}

/// A job that was given up ends where it stands.
fn samples(job: &JobRecord, status: &CampaignStatus) -> u64 {
    let own = status.jobs.iter().find(|own| job.is_given_up() && own.name == job.name);
    own.map_or(job.samples, |own| own.samples)
}

fn about(all: &Parameters) -> Parameters {
    let mut own = all.clone();
    own.retain(|name, _| [notes::DESCRIPTION, notes::PRIORITY].contains(&name.as_str()));
    own
}

fn table<'a>(job: &'a JobRecord, is_swept: bool, status: &CampaignStatus) -> Table<'a> {
    let mut keys = job.given();
    keys.extend(about(&job.notes));
    keys.set("samples", Some((samples(job, status) as f64).into()));
    keys.set("precision", job.precision.map(|precision| precision.target.into()));
    let mut remarks = Vec::new();
    for (key, role) in Program::HASH_KEYS.into_iter().zip(["program", "observer"]) {
        keys.remove(key);
        let hash = job.parameters.text(key).filter(|hash| Program::is_hash(hash));
        remarks.extend(hash.map(|hash| format!("The SHA-256 of its {role} is {hash}.")));
    }
    let own = status.jobs.iter().find(|own| own.name == job.name);
    let unfinished = own.filter(|own| own.state != slelab_proto::State::Finished.name());
    remarks.extend(
        unfinished.map(|own| format!("{:?} has {} samples so far.", job.name, own.samples)),
    );
    let Some((family, key, value)) = job.sweep.as_ref().filter(|_| is_swept) else {
        return Table { name: &job.name, keys, sweep: None, remarks };
    };
    let variable = format!("{}{key}", Program::VARIABLE);
    let key = if keys.contains_key(&variable) { variable } else { key.clone() };
    keys.remove(&key);
    Table { name: family, keys, sweep: Some((key, vec![*value])), remarks }
}

/// Neighbours that differ in nothing but the swept value share a table.
fn add<'a>(tables: &mut Vec<Table<'a>>, mut table: Table<'a>) {
    let last = tables.last_mut().filter(|last| last.name == table.name && last.keys == table.keys);
    match (last, &table.sweep) {
        (Some(Table { sweep: Some((_, values)), remarks, .. }), Some((_, own))) => {
            values.extend(own);
            table.remarks.retain(|remark| !remarks.contains(remark));
            remarks.extend(table.remarks);
        }
        _ => tables.push(table),
    }
}

impl Table<'_> {
    fn text(mut self) -> String {
        self.keys.extend(self.sweep.map(|(key, values)| (key, Value::List(values))));
        let remarks: String = self.remarks.iter().map(|remark| format!("# {remark}\n")).collect();
        format!("\n[[job]]\n{remarks}name = {}\n{}", quoted(self.name), lines(&self.keys))
    }
}

fn lines(keys: &Parameters) -> String {
    let model = keys.text("model").and_then(|name| SourceKind::named(&name));
    let line = |(key, value): (&String, &Value)| {
        let declared = model.into_iter().flat_map(SourceKind::all_keys).find(|own| own.name == key);
        let is_list = declared.is_some_and(|key| matches!(key.form, Form::Words | Form::Arguments));
        let value = match value {
            Value::Text(text) => match shlex::split(text).filter(|_| is_list) {
                Some(words) => format!(
                    "[{}]",
                    Vec::from_iter(words.iter().map(|word| quoted(word))).join(", ")
                ),
                None => quoted(text),
            },
            number => number.to_string(),
        };
        format!("{key} = {value}\n")
    };
    let mut keys: Vec<_> = keys.iter().collect();
    keys.sort_by_key(|(key, _)| match key.as_str() {
        notes::DESCRIPTION => 0,
        "model" => 1,
        "measure" => 2,
        "samples" => 4,
        "precision" | notes::PRIORITY => 5,
        _ => 3,
    });
    keys.into_iter().map(line).collect()
}

/// A table that names a sweep over dx gives the rows of its jobs, as well as that of its limit.
fn comparisons(pairs: &[PairRecord], sweeps: &[Family<'_>], jobs: &BTreeSet<&String>) -> String {
    let members = |limit: &PairRecord| {
        let found = sweeps.iter().find(|(family, _)| limit.extrapolated && *family == limit.b);
        found.map(|(_, members)| members).filter(|members| members.len() >= FEWEST_TO_EXTRAPOLATE)
    };
    let limits: Vec<_> = pairs.iter().filter_map(|limit| Some((limit, members(limit)?))).collect();
    let limit_of = |job: &str, member: &str| {
        let has = |members: &[&JobRecord]| members.iter().any(|own| own.name == member);
        limits.iter().find(|(limit, members)| limit.a == job && has(members)).map(|found| found.0)
    };
    let mut reversed = Vec::new();
    let mut text = String::new();
    for pair @ PairRecord { a, b, extrapolated } in pairs {
        let sides = if *extrapolated {
            members(pair).map(|_| if reversed.contains(&pair) { [b, a] } else { [a, b] })
        } else if let Some(limit) = limit_of(b, a) {
            reversed.push(limit);
            None
        } else {
            (limit_of(a, b).is_none() && jobs.contains(b)).then_some([a, b])
        };
        if let Some([first, second]) = sides.filter(|_| jobs.contains(a)) {
            text += &format!("\n[[compare]]\na = {}\nb = {}\n", quoted(first), quoted(second));
        }
    }
    text
}

fn check(text: &str, plan: &Plan) -> Result<(), String> {
    for job in CampaignSpec::parse(text).map_err(|mistake| mistake.message)?.jobs {
        let stored = plan.jobs.iter().find(|stored| stored.name == job.name);
        let mut parameters = stored.map(|stored| stored.parameters.clone()).unwrap_or_default();
        parameters.retain(|key, _| !Program::HASH_KEYS.contains(&key.as_str()));
        if parameters != job.study.parameters {
            return Err(format!("job {:?} would be read as another", job.name));
        }
    }
    Ok(())
}

fn quoted(text: &str) -> String {
    toml::Value::String(text.to_owned()).to_string()
}
