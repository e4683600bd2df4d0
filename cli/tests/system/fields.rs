//! `kappa --field`, `loops` and `contours`, as users run them.

use serde_json::Value;
use slelab_models::Key;

use crate::harness::Lab;

/// A stack of noise from 0 to 1, as .npy, with each value changed by its column.
fn write(lab: &Lab, name: &str, [count, side]: [usize; 2], change: impl Fn(f32, usize) -> f32) {
    let header =
        format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({count}, {side}, {side})}}");
    let mut file =
        [&b"\x93NUMPY\x01\x00\x76\x00"[..], format!("{header:117}\n").as_bytes()].concat();
    let mut stream = Key::from_seed(1).stream(0);
    file.extend(
        (0..count * side * side)
            .flat_map(|at| change(stream.uniform() as f32, at % side).to_le_bytes()),
    );
    lab.write(name, file);
}

fn is_near(estimate: &Value, truth: f64) -> bool {
    let [value, error] = ["value", "error"].map(|key| estimate[key].as_f64().unwrap());
    (value - truth).abs() < 3.0 * error && error < 0.15 * truth
}

fn says(found: &Value, words: &str) -> bool {
    found["verdict"] == "cannot tell" && found["reason"].as_str().unwrap().contains(words)
}

/// Each figure's CSV holds the numbers of its entry in `plots`, and nothing else.
fn assert_plotted(lab: &Lab, found: &Value, stem: &str) {
    for (kind, panels) in found["plots"].as_object().unwrap() {
        let series =
            panels.as_array().unwrap().iter().flat_map(|panel| panel["series"].as_array().unwrap());
        let expected: Vec<_> =
            series.flat_map(|series| series["y"].as_array().unwrap()).map(Value::as_f64).collect();
        let table = lab.read(&format!("page/{kind}-{stem}.csv"));
        let written: Vec<_> = table
            .lines()
            .skip(1)
            .map(|line| line.rsplit(',').nth(1).unwrap().parse().ok())
            .collect();
        assert!(expected.len() > 10 && written == expected, "{kind}");
        assert!(lab.read("page/index.html").contains(&format!("{kind}-{stem}.csv")));
    }
}

#[test]
fn a_field_gives_kappa_in_the_bulk_with_its_plots_and_its_lines() {
    let lab = Lab::new();
    write(&lab, "noise.npy", [30, 256], |value, _| value);
    let found = lab.json("kappa --field noise.npy --report page --save-lines used.csv --threads 3");
    assert!(
        found["lines"] == "bulk" && found["verdict"] == "consistent with SLE",
        "{}",
        found["reason"]
    );
    assert!(
        is_near(&found["kappa"]["driving"], 6.0)
            && found["radius"] == 96.0
            && found["fields"] == 30
    );
    assert_eq!(found, lab.json("kappa --field noise.npy --threads 1"));
    assert_eq!(found["plots"].as_object().unwrap().len(), 3);
    assert_plotted(&lab, &found, "noise.npy");
    let used = lab.read("used.csv");
    assert!(
        used.starts_with("curve,x,y,field,level\n")
            && used.lines().last().unwrap().contains(",29,0.")
    );

    let forced = lab.json("kappa --field noise.npy --lines forced");
    assert!(forced["lines"] == "forced" && is_near(&forced["kappa"]["driving"], 6.0));
    assert_eq!(forced["bulk"]["kappa"], found["kappa"]);
    let twice = lab.json("kappa --field noise.npy noise.npy");
    assert!(twice["copies"] == 30 && twice["kappa"] == found["kappa"]);
}

#[test]
fn several_levels_give_a_scan() {
    let lab = Lab::new();
    write(&lab, "noise.npy", [8, 128], |value, _| value);
    let scan = lab.json("kappa --field noise.npy --level 0.5,0.7 --report page");
    assert_eq!(scan[0], lab.json("kappa --field noise.npy --level 0.5"));
    assert!(scan[1]["level"] == 0.7 && says(&scan[1], "off critical"), "{}", scan[1]["reason"]);
    assert!(scan[1]["untested"]["gaussian"].is_string());
    assert!(lab.read("page/scan-noise.npy.csv").contains("By driving"));
    lab.write("slope.txt", "0 1\n0 1\n");
    let lines = lab.ok("contours slope.txt --level 0.25,0.5");
    assert_eq!(lines, "curve,x,y,level\n0,0.25,1,0.25\n0,0.25,0,0.25\n1,0.5,1,0.5\n1,0.5,0,0.5\n");
}

#[test]
fn what_a_field_is_not_is_said() {
    let lab = Lab::new();
    write(&lab, "constant.npy", [10, 128], |_, _| 3.0);
    for lines in ["bulk", "forced"] {
        let found = lab.json(&format!("kappa --field constant.npy --lines {lines}"));
        assert!(
            says(&found, "only one value") && found["kappa"] == serde_json::json!({}),
            "{found}"
        );
    }
    write(&lab, "colours.npy", [2, 128], |value, _| (3.0 * value).floor());
    lab.fails("kappa --field colours.npy", 2, "--label");
    assert_eq!(lab.json("loops --field colours.npy --label 2")["level"], 0.5);
    assert!(says(&lab.json("kappa --field colours.npy --label 7"), "label 7 nowhere"));
    write(&lab, "filled.npy", [2, 128], |value, x| if x < 30 { -9999.0 } else { value });
    assert!(says(&lab.json("kappa --field filled.npy"), "--nodata -9999"));
    assert_eq!(lab.json("kappa --field filled.npy --nodata -9999")["gaps"], 2 * 30 * 128);
    write(&lab, "stripes.npy", [10, 256], |value, x| {
        value + (x as f32 / 50.0 + 30.0 * value.min(0.01)).sin()
    });
    assert!(says(&lab.json("kappa --field stripes.npy --lines forced"), "forced lines"));
    lab.fails("kappa constant.npy --periodic", 2, "--field");
    lab.fails("loops --field filled.npy --save-lines filled.npy", 2, "overwrite");
}

#[test]
fn loops_are_measured_from_fields_and_from_their_lines() {
    let lab = Lab::new();
    write(&lab, "noise.npy", [4, 512], |value, _| value);
    let found = lab.json("loops --field noise.npy --report page");
    assert!(
        is_near(&found["dimension"], 1.75) && is_near(&found["accessible_dimension"], 4.0 / 3.0)
    );
    assert!(is_near(&found["area_coefficient"], 0.0459), "{}", found["area_coefficient"]);
    assert_plotted(&lab, &found, "noise.npy");

    lab.ok("contours noise.npy --out lines.npy");
    let of_lines = lab.json("loops lines.npy");
    // Without the field, a line round one pixel of its edge passes for closed.
    let counts =
        |found: &serde_json::Value| ["loops", "open"].map(|key| found[key].as_u64().unwrap());
    let [closed, open] = counts(&found);
    assert!(counts(&of_lines)[0] >= closed && counts(&of_lines)[1] > open * 3 / 4);
    assert_eq!(counts(&of_lines).iter().sum::<u64>(), closed + open);
    assert!(
        is_near(&of_lines["dimension"], 1.75) && of_lines["absent"]["area_coefficient"].is_string()
    );
    assert_eq!(lab.json("kappa lines.npy")["lines"], "bulk");
    let measured = lab.json("measure lines.npy");
    let [dimension, error] =
        ["dimension", "dimension_error"].map(|key| measured[key].as_f64().unwrap());
    assert!((dimension - 1.75).abs() < 3.0 * error && error < 0.15, "{dimension} ± {error}");
    lab.write("open.csv", "x,y\n0,0\n1,0\n2,0\n3,1\n");
    lab.fails("loops open.csv", 2, "no curve is closed");
}

#[test]
fn what_was_read_is_said_and_the_pixels_of_the_file_count() {
    let lab = Lab::new();
    let mut stream = Key::from_seed(1).stream(0);
    let mut table = "x,y,u,v\n".to_owned();
    for at in 0..200 * 100 {
        table += &format!("{},{},{},1\n", at % 200, 2 * (at / 200), stream.uniform());
    }
    lab.write("piv.csv", &table);
    lab.fails("loops --field piv.csv", 2, "--columns 1,2,3");
    lab.fails("contours piv.csv --array u", 2, "no named arrays");
    for command in ["kappa", "loops"] {
        let command = format!("{command} --field piv.csv --columns x,y,u");
        let found = lab.json(&command);
        let read = found["read"].as_str().unwrap();
        assert!(read.contains("100 rows and 200 columns") && read.contains("not read: \"v\""));
        assert_eq!(found, lab.json(&format!("{command} --pixel-aspect 2")));
        assert_ne!(found["plots"], lab.json(&format!("{command} --pixel-aspect 1"))["plots"]);
    }
}
