//! What was acknowledged is never lost, and whatever else a recovery drops is said and drawn again.

use std::fs;
use std::path::Path;
use std::time::Duration;

use rustix::io::Errno;
use rustix::process::Signal;
use slelab_models::Key;

use crate::harness::peer::{Peer, hello, honest};
use crate::harness::{Lab, campaign, disk_usage, every_model, percolation, undisturbed, until};

fn flip_a_bit(path: &Path, at: usize) {
    let mut bytes = fs::read(path).unwrap();
    bytes[at] ^= 4;
    fs::write(path, bytes).unwrap();
}

fn named(name: &str, text: &str) -> String {
    text.replace("name = 'c'", &format!("name = '{name}'"))
}

fn campaigns(lab: &Lab, options: &str) -> Vec<String> {
    let status = lab.json(&format!("status {options}"));
    let name = |campaign: &serde_json::Value| campaign["name"].as_str().unwrap().to_owned();
    status["campaigns"].as_array().unwrap().iter().map(name).collect()
}

#[test]
fn a_run_that_fills_its_disk_and_is_interrupted_carries_on_once_there_is_room() {
    let text =
        campaign(&[("perc", "model = 'percolation'; measure = 'midpoint'; radius = 10", 30_000)]);
    let expected = undisturbed(&text);
    for (room, error) in [(20_000, Errno::NOSPC), (300_000, Errno::DQUOT), (800_000, Errno::NOSPC)]
    {
        let lab = Lab::with(&text);
        lab.disk().leave_room(room, error);
        let mut run = lab.spawn("run c.toml --unit-size 500");
        run.logs("It goes on by itself");
        run.signal(Signal::INT);
        assert_eq!(run.ends().code(), Some(1));
        assert!(lab.samples() < 30_000);

        lab.disk().set("");
        lab.ok("verify --share 0");
        lab.ok("run c.toml");
        assert!(lab.exports() == expected);
    }
}

#[tokio::test]
async fn results_that_queue_behind_a_failed_sync_do_not_vouch_for_it_after_a_power_cut() {
    let mut random = Key::from_seed(1).stream(0);
    for _ in 0..6 {
        let lab = Lab::with(&percolation(100));
        lab.ok("submit c.toml");
        lab.disk().settle();
        let mut coordinator = lab.coordinator("--unit-size 1");
        let hello = slelab_proto::Hello { threads: 20, ..hello() };
        let mut peer = Peer::join(&lab.access(), hello).await.unwrap();
        let mut results = Vec::new();
        for _ in 0..20 {
            results.push(honest(&peer.lease().await.unwrap()));
        }
        lab.disk().trap("syncs", 0, 1, Some(Errno::IO));
        for result in &results {
            peer.send_result(result);
            tokio::time::sleep(Duration::from_millis(1)).await;
        }
        coordinator.logs("work is paused");
        lab.status();
        coordinator.kill();
        lab.disk().cut_power(&mut random);
        lab.ok("verify --share 0");
    }
}

#[test]
fn a_write_that_fails_pauses_the_work_which_goes_on_unharmed_once_writes_succeed() {
    use rustix::process::{Pid, Resource, getrlimit, prlimit};

    let text =
        campaign(&[("perc", "model = 'percolation'; measure = 'midpoint'; radius = 10", 30_000)]);
    let lab = Lab::with(&text);
    let mut coordinator =
        lab.start(lab.shell(r#"ulimit -S -f 1000 && exec "$0" coordinator --unit-size 2000"#));
    coordinator.logs("listening on");
    lab.ok("submit c.toml");
    let _worker = lab.spawn("worker --threads 1");
    let mut waiting = lab.spawn("wait c");
    coordinator.logs("File too large (os error 27). See `ulimit -f`");

    prlimit(Pid::from_raw(coordinator.id() as i32), Resource::Fsize, getrlimit(Resource::Fsize))
        .unwrap();
    assert!(waiting.ends().success(), "{}", waiting.log());
    assert!(lab.exports() == undisturbed(&text));
}

#[test]
fn a_command_on_a_copy_of_a_running_store_leaves_the_original_alone() {
    let lab = Lab::with(&percolation(10));
    let _coordinator = lab.coordinator("");
    lab.ok("submit c.toml");
    assert!(
        lab.shell("cp -a slelab-store copy && ln -s slelab-store link").status().unwrap().success()
    );
    lab.write("d.toml", named("d", &percolation(10)));
    lab.ok("submit d.toml --store copy");
    lab.ok("delete c --store copy");
    assert_eq!(campaigns(&lab, ""), ["c"]);
    assert_eq!(campaigns(&lab, "--store copy"), ["d"]);

    // Another name for the same directory leads to its coordinator.
    lab.ok("delete c --store link");
    assert!(campaigns(&lab, "").is_empty());
}

#[test]
fn a_second_coordinator_names_the_first() {
    let lab = Lab::with(&percolation(10));
    let first = lab.coordinator("");
    let words =
        format!("already running on the store slelab-store (a coordinator, process {}", first.id());
    lab.fails("coordinator", 1, &words);
    lab.fails("run c.toml", 1, &words);
    lab.ok("submit c.toml");
}

#[test]
fn a_coordinator_that_stood_still_while_another_host_had_its_store_loses_nothing() {
    let lab = Lab::with(&percolation(3000));
    lab.disk().set("local-locks");
    let mut coordinator = lab.coordinator("--unit-size 10");
    lab.ok("submit c.toml");
    let _worker = lab.spawn("worker --threads 1");
    until("samples", || (lab.samples() > 0).then_some(()));
    coordinator.signal(Signal::STOP);

    // Without addresses, a command does not wait for the coordinator's answer.
    let cut_off = slelab_shared::access::Access { addresses: Vec::new(), ..lab.access() };
    lab.write("slelab-store/access.json", serde_json::to_vec(&cut_off).unwrap());
    for name in ["d", "e"] {
        lab.write(&format!("{name}.toml"), named(name, &percolation(10)));
    }
    lab.ok("submit d.toml");
    coordinator.signal(Signal::CONT);
    coordinator.logs("another process took it over");
    coordinator.logs("work goes on");
    lab.ok("submit e.toml --wait");
    lab.ok("wait d");
    lab.ok("wait c");
    drop(coordinator);

    assert_eq!(campaigns(&lab, "").len(), 3);
    assert!(lab.exports() == undisturbed(&percolation(3000)));
    lab.ok("verify --share 0");
}

#[test]
fn a_coordinator_that_stood_still_gives_way_to_its_successor() {
    let lab = Lab::with(&percolation(100));
    lab.disk().set("local-locks");
    let mut first = lab.coordinator("");
    first.signal(Signal::STOP);
    let second = lab.coordinator("");
    lab.ok("submit c.toml");
    drop(second);
    // This is how the second one looks while it runs on another host.
    lab.write("slelab-store/lock", "a coordinator, process 7 on another-host\n");
    first.signal(Signal::CONT);
    assert_eq!(first.ends().code(), Some(1));
    assert!(first.log().contains("another coordinator is already running"), "{}", first.log());
    assert_eq!(campaigns(&lab, ""), ["c"]);
}

#[test]
fn a_shortage_of_threads_is_a_clear_error_and_never_damage() {
    for lab in [Lab::with_released_store(1), Lab::with_released_store(2)] {
        let before = lab.exports();
        lab.write("c.toml", every_model(2));
        for most in [1, 2, 3, 4, 6, 9] {
            lab.disk().set(&format!("threads {most}"));
            for command in ["coordinator", "run c.toml"] {
                let message = lab.fails(command, 1, "see `ulimit -u`");
                assert!(!message.contains("panic") && !message.contains("damage"), "{message}");
            }
        }
        lab.disk().set("");
        assert!(lab.files("damaged").is_empty() && lab.exports() == before);
    }
}

#[test]
fn a_campaign_that_was_submitted_offline_outlasts_a_flipped_bit_in_any_file() {
    let lab = Lab::with(&percolation(10));
    lab.ok("submit c.toml");
    let before = lab.status();
    for name in ["format", "plan", "plan.copy"] {
        let file = lab.files(name).remove(0);
        for at in [0, disk_usage(&file) as usize / 2, disk_usage(&file) as usize - 2] {
            flip_a_bit(&file, at);
            // A version that has become another cannot be told from a newer release's.
            if name == "format" && at > 19 {
                lab.fails("status", 1, "has format version 7");
                flip_a_bit(&file, at);
            } else if name != "format" {
                lab.fails("verify", 1, &format!("{name} fails its checksum"));
            }
            assert_eq!(lab.status(), before);
            lab.ok("compact");
            lab.ok("verify");
        }
    }
}

#[test]
fn samples_that_the_end_of_sleds_log_has_lost_are_counted_and_drawn_again() {
    let lab = Lab::with(&percolation(200));
    let coordinator = lab.coordinator("--unit-size 10");
    let _worker = lab.spawn("worker --threads 1");
    lab.ok("submit c.toml --wait");
    drop(coordinator);
    let _ = fs::remove_file(lab.path("slelab-store/automatic.backup"));
    let sled = lab.files(".sled").remove(0);
    let mut bytes = fs::read(&sled).unwrap();
    // sled may have written a value several times.
    let y: f64 =
        lab.exports()[0].lines().last().unwrap().split(',').nth(2).unwrap().parse().unwrap();
    while let Some(at) = bytes.windows(8).position(|found| found == y.to_le_bytes()) {
        bytes[at] ^= 1;
    }
    fs::write(&sled, bytes).unwrap();

    lab.fails("verify", 1, "job \"perc\" of campaign \"c\" has lost 10 samples");
    let mut coordinator = lab.coordinator("");
    coordinator.logs("has lost 10 samples, which will be drawn again");
    lab.ok("wait c");
    lab.ok("verify");
    assert!(lab.exports() == undisturbed(&percolation(200)));
}

#[test]
fn damaged_packs_are_mended_from_the_backup_or_else_drawn_again() {
    let damages: [fn(Vec<u8>) -> Vec<u8>; 4] = [
        |_| Vec::new(),
        |bytes| bytes[..bytes.len() / 2].to_vec(),
        |bytes| vec![0xa5; bytes.len()],
        |bytes| (0..).zip(bytes).map(|(at, byte)| byte ^ u8::from(at % 3000 == 99)).collect(),
    ];
    let expected = undisturbed(&every_model(2));
    for (damage, has_backup) in damages.into_iter().flat_map(|one| [(one, true), (one, false)]) {
        let lab = Lab::with(&every_model(2));
        lab.ok("run c.toml");
        for pack in lab.files(".pack") {
            fs::write(&pack, damage(fs::read(&pack).unwrap())).unwrap();
        }
        if !has_backup {
            fs::remove_file(lab.path("slelab-store/automatic.backup")).unwrap();
        }
        lab.fails("verify --share 0", 1, "the store is damaged");
        let mut run = lab.spawn("run c.toml");
        run.logs(if has_backup { "no sample is lost" } else { "which will be drawn again" });
        assert!(run.ends().success(), "{}", run.log());
        assert!(!lab.files("damaged").is_empty() && lab.exports() == expected);
        lab.ok("verify --share 0");
    }
}

#[test]
fn damage_that_shows_when_a_precision_is_judged_is_mended_without_a_restart() {
    let job = "model = 'percolation'; measure = 'midpoint'; radius = 20; precision = 1e-6";
    let [before, after] = [3000, 6000].map(|samples| campaign(&[("perc", job, samples)]));
    let lab = Lab::with(&before);
    lab.ok("run c.toml");
    let _coordinator = lab.coordinator("");
    lab.files(".pack").iter().for_each(|pack| flip_a_bit(pack, 100));
    lab.write("c.toml", &after);
    lab.ok("submit c.toml");
    let _worker = lab.spawn("worker --threads 1");
    assert!(lab.spawn("wait c").ends().success());
    assert!(!lab.files("damaged").is_empty() && lab.exports() == undisturbed(&after));
}

#[test]
fn a_campaign_whose_directory_is_gone_comes_back_from_the_automatic_backup() {
    let lab = Lab::with(&every_model(1));
    lab.ok("run c.toml");
    let before = lab.exports();
    fs::remove_dir_all(lab.path("slelab-store/campaigns")).unwrap();
    lab.fails("verify", 1, "the plan of campaign \"c\" is missing");
    lab.ok("compact");
    assert!(lab.exports() == before);
}

#[test]
fn delete_keeps_a_backup_that_is_the_only_whole_copy_of_another_campaign() {
    let lab = Lab::with(&percolation(2000));
    lab.write("d.toml", percolation(10).replacen("'c'", "'d'", 1));
    lab.ok("submit d.toml");
    lab.ok("run c.toml");
    let before = lab.exports();
    flip_a_bit(&lab.files(".pack")[0], 1000);
    lab.ok("delete d");
    let kept = lab.files(".backup").into_iter().find(|path| !path.ends_with("automatic.backup"));
    lab.ok(&format!("restore --replace '{}'", kept.unwrap().display()));
    assert!(lab.exports() == before);
}

#[test]
fn a_delete_that_fails_halfway_is_not_taken_for_damage() {
    for skip in 0..3 {
        let lab = Lab::with(&percolation(30));
        lab.disk().settle();
        lab.write("d.toml", named("d", &percolation(30)));
        lab.ok("run c.toml");
        lab.ok("submit d.toml");
        let coordinator = lab.coordinator("--backup-every 50ms");
        lab.disk().trap("syncs", skip, 1000, Some(Errno::NOSPC));
        lab.command("delete c").output().unwrap();
        assert!(lab.disk().has_struck());
        std::thread::sleep(Duration::from_millis(500));
        assert!(!coordinator.log().contains("damaged"), "{}", coordinator.log());
    }
}
