//! A campaign `m` that is changed again and again while it runs, and two that are imported together.

use serde_json::Value;
use slelab_models::Stream;

use crate::harness::{Lab, campaign, percolation};

const SUBMIT: &str = "submit m.toml --replace walk --replace chain --prune";
pub const IMPORT: &str = "import pair.backup";
const IMPORTED: [&str; 2] = ["left", "right"];

#[derive(Default)]
pub struct Mender {
    /// The radius that the job `walk` must have, or 0 if it must be gone. None after a command that
    /// failed, and so may have done either.
    radius: Option<u64>,
    /// Whether the last fault was an import, and whether that succeeded.
    import: Option<bool>,
    /// What `radius` is if the last command succeeds.
    aim: Option<u64>,
}

impl Mender {
    /// Checks every sample so far, and gives the next command.
    pub fn next_command(&mut self, lab: &Lab, random: &mut Stream) -> String {
        if find(&lab.json("status"), "m").is_some() {
            lab.ok("verify m --share 1");
        }
        self.aim = self.radius;
        match random.below(6) {
            0 => "cancel m walk".to_owned(),
            1 => {
                self.aim = Some(0);
                "delete m walk".to_owned()
            }
            _ => self.write_file(lab, random),
        }
    }

    fn write_file(&mut self, lab: &Lab, random: &mut Stream) -> String {
        let radius = 20 + u64::from(random.below(2));
        let precision = ["", "; precision = 0.02"][random.below(2) as usize];
        let walk = format!("model = 'lerw'; measure = 'midpoint'; radius = {radius}{precision}");
        let rows = 8 + 2 * random.below(2);
        let chain =
            format!("model = 'ising'; measure = 'midpoint'; rows = {rows}; aspect = 2; chains = 2");
        let mut samples = || u64::from(1 + random.below(900));
        let jobs = [
            ("walk", &*walk, samples()),
            ("chain", &chain, samples() / 4 + 1),
            ("extra", &walk.replace("21", "20"), 50),
        ];
        lab.write("m.toml", campaign(&jobs[..2 + random.below(2) as usize]).replace("'c'", "'m'"));
        self.aim = Some(radius);
        SUBMIT.to_owned()
    }

    pub fn note_command(&mut self, has_succeeded: bool) {
        self.radius = self.aim.filter(|_| has_succeeded);
    }

    /// Makes room for the import, and its backup.
    pub fn prepare_import(&self, lab: &Lab) {
        let status = lab.json("status");
        for name in IMPORTED.into_iter().filter(|name| find(&status, name).is_some()) {
            lab.ok(&format!("delete {name}"));
        }
        if !lab.path("pair.backup").exists() {
            let source = Lab::new();
            for name in IMPORTED {
                source.write("c.toml", percolation(30).replace("'c'", &format!("'{name}'")));
                source.ok("run c.toml");
            }
            source.ok("backup pair.backup");
            std::fs::copy(source.path("pair.backup"), lab.path("pair.backup")).unwrap();
        }
    }

    pub fn note_import(&mut self, has_succeeded: bool) {
        self.import = Some(has_succeeded);
    }

    pub fn check(&mut self, status: &Value) {
        if let Some(radius) = self.radius {
            let mut jobs = find(status, "m").unwrap()["jobs"].as_array().unwrap().iter();
            let walk = jobs.find(|job| job["name"] == "walk");
            assert_eq!(
                walk.map_or(Some(0), |job| job["parameters"]["radius"].as_u64()),
                Some(radius)
            );
        }
        if let Some(has_succeeded) = self.import.take() {
            let samples = IMPORTED.map(|name| {
                find(status, name).map(|own| own["jobs"][0]["samples"].as_u64().unwrap())
            });
            assert!(
                samples == [Some(30); 2] || (samples == [None; 2] && !has_succeeded),
                "{samples:?}"
            );
        }
    }

    /// Lets it finish, with the numbers of a fresh run.
    pub fn finish(&mut self, lab: &Lab, random: &mut Stream) {
        lab.ok(&self.write_file(lab, random));
        lab.ok("wait m --timeout 30m");
        let fresh = Lab::with(&lab.read("m.toml"));
        fresh.ok("run c.toml");
        for job in ["walk", "chain"] {
            assert!(
                lab.ok(&format!("export m {job}")) == fresh.ok(&format!("export m {job}")),
                "{job}"
            );
        }
    }
}

pub fn find<'a>(status: &'a Value, campaign: &str) -> Option<&'a Value> {
    status["campaigns"].as_array().unwrap().iter().find(|found| found["name"] == campaign)
}
