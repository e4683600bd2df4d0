//! What earlier releases wrote, and upgrading it.

use std::fs;

use rustix::io::Errno;
use slelab_models::Key;

use crate::harness::{Lab, every_model, fixture, undisturbed};

const CURRENT: u32 = 3;

/// They are the same for every format.
fn released_exports() -> String {
    fs::read_to_string(fixture(1, "exports.csv")).unwrap()
}

/// All that a store holds, whatever its format, by one command.
fn contents(lab: &Lab) -> String {
    lab.ok("results c --json")
}

fn format_of(lab: &Lab) -> u32 {
    lab.read("slelab-store/format").trim().rsplit(' ').next().unwrap().parse().unwrap()
}

#[test]
fn what_each_released_format_wrote_still_opens_whole() {
    let extended = undisturbed(&every_model(2));
    for format in [1, 2] {
        let from_backup = Lab::new();
        from_backup.ok(&format!("restore '{}'", fixture(format, "backup").display()));
        for lab in [from_backup, Lab::with_released_store(format)] {
            assert!(lab.exports().concat() == released_exports());
            lab.ok("verify --share 1");
            lab.write("c.toml", every_model(2));
            lab.ok("run c.toml");
            assert!(lab.exports() == extended);
            assert!(format_of(&lab) == CURRENT && lab.files("sled/").is_empty());
        }
    }
}

#[test]
fn a_newer_store_is_refused_with_both_versions() {
    let lab = Lab::with_released_store(2);
    lab.write("slelab-store/format", "slelab store format 4\n");
    for command in ["coordinator", "status"] {
        let words =
            "has format version 4, from a newer release, and this release reads up to version 3";
        lab.fails(command, 1, words);
    }
}

#[test]
fn an_upgrade_that_is_cut_off_at_any_point_loses_nothing() {
    let expected = contents(&Lab::with_released_store(1));
    let mut random = Key::from_seed(1).stream(0);
    let old = fs::read(Lab::with_released_store(1).path("slelab-store/sled/db")).unwrap();
    let mut formats = Vec::new();
    for skip in (0..).step_by(3) {
        let lab = Lab::with_released_store(1);
        lab.disk().settle();
        lab.disk().trap("any", skip, 1, None);
        if lab.spawn("compact").ends().success() {
            break;
        }
        lab.disk().cut_power(&mut random);
        formats.push(format_of(&lab));
        assert!(
            format_of(&lab) == CURRENT
                || fs::read(lab.path("slelab-store/sled/db")).unwrap() == old
        );
        lab.ok("compact");
        assert!(contents(&lab) == expected && lab.files("damaged").is_empty(), "at call {skip}");
    }
    assert!(formats.contains(&1) && formats.contains(&CURRENT));
}

#[test]
fn an_upgrade_without_room_leaves_the_old_store_as_it_was() {
    let lab = Lab::with_released_store(1);
    let all = || lab.files("sled/").iter().map(|path| fs::read(path).unwrap()).collect::<Vec<_>>();
    let before = all();
    for room in [0, 100, 3000, 10_000] {
        lab.disk().leave_room(room, Errno::NOSPC);
        lab.fails("compact", 1, "No space left");
        assert!(format_of(&lab) == 1 && all() == before && lab.files("staged").is_empty());
    }
    lab.disk().set("");
    lab.ok("compact");
    assert!(lab.exports().concat() == released_exports());
}

#[test]
fn a_snapshot_that_sled_left_half_written_is_no_damage() {
    let lab = Lab::with_released_store(1);
    lab.write("slelab-store/sled/snap.00000000FFFFFFFF.generating", "half");
    lab.ok("verify --share 0");
    lab.ok("compact");
    assert!(lab.files("damaged").is_empty() && lab.exports().concat() == released_exports());
}

#[test]
fn damage_to_a_store_of_format_1_is_said_and_its_backup_makes_up_for_it() {
    let damages: [fn(&mut Vec<u8>); 3] = [
        Vec::clear,
        |bytes| bytes.fill(0xa5),
        // In the last commit, which raised the numbers of samples.
        |bytes| {
            let end = bytes.iter().rposition(|&byte| byte != 0).unwrap();
            bytes[end - 300] ^= 1;
        },
    ];
    for damage in damages {
        let lab = Lab::with_released_store(1);
        let mut bytes = fs::read(lab.path("slelab-store/sled/db")).unwrap();
        damage(&mut bytes);
        lab.write("slelab-store/sled/db", &bytes);
        lab.fails("verify --share 0", 1, "Repeat any `submit`");
        let mut compact = lab.spawn("compact");
        compact.logs("the store was damaged");
        assert!(compact.ends().success() && lab.exports().concat() == released_exports());
        let kept = lab.files("sled/db").remove(0);
        assert!(kept.to_string_lossy().contains("damaged-") && fs::read(kept).unwrap() == bytes);
    }
}

#[test]
fn no_flipped_bit_in_a_store_of_format_1_loses_samples_in_silence() {
    let expected = contents(&Lab::with_released_store(1));
    let whole = fs::read(Lab::with_released_store(1).path("slelab-store/sled/db")).unwrap();
    let written: Vec<_> = (0..whole.len()).filter(|&at| whole[at] != 0).collect();
    for &at in written.iter().step_by(written.len() / 12) {
        let lab = Lab::with_released_store(1);
        let mut bytes = whole.clone();
        bytes[at] ^= 4;
        lab.write("slelab-store/sled/db", bytes);
        lab.ok("compact");
        assert!(contents(&lab) == expected, "at byte {at}");
    }
}
