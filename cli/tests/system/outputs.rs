//! Exports, tables and pictures.

use std::fs::File;
use std::process::Stdio;

use parquet::basic::ColumnOrder;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use serde_json::Value;

use crate::harness::{Lab, campaign, every_model, percolation};

fn cells(csv: &str) -> Vec<Vec<Option<f64>>> {
    let cell = |text: &str| (!text.is_empty()).then(|| text.parse().unwrap());
    csv.lines().skip(1).map(|line| line.split(',').map(cell).collect()).collect()
}

#[test]
fn csv_json_and_parquet_hold_the_same_numbers_and_results_are_their_statistics() {
    let lab = Lab::with(&every_model(2));
    lab.ok("run c.toml");
    let midpoint = "sample,chain,x,y,r,theta,exit_theta,length";
    for (job, header) in [("perc", midpoint), ("ising", midpoint), ("saw-fvar", "dt,n,fvar,count")]
    {
        let csv = lab.ok(&format!("export c {job}"));
        assert_eq!(csv.lines().next(), Some(header));
        let json = lab.json(&format!("export c {job}"));
        let row =
            |row: &Value| header.split(',').map(|name| row[name].as_f64()).collect::<Vec<_>>();
        assert_eq!(json.as_array().unwrap().iter().map(row).collect::<Vec<_>>(), cells(&csv));

        lab.ok(&format!("export c {job} --out out.parquet"));
        let reader =
            SerializedFileReader::new(File::open(lab.path("out.parquet")).unwrap()).unwrap();
        // Some releases of Polars refuse any other.
        let orders = reader.metadata().file_metadata().column_orders().unwrap();
        assert!(orders.iter().all(|order| matches!(order, ColumnOrder::TYPE_DEFINED_ORDER(_))));
        let cell = |(_, field): (&String, &Field)| match *field {
            Field::Double(number) => Some(number),
            Field::Long(number) => Some(number as f64),
            _ => None,
        };
        let rows = reader
            .get_row_iter(None)
            .unwrap()
            .map(|row| row.unwrap().get_column_iter().map(cell).collect::<Vec<_>>());
        assert_eq!(rows.collect::<Vec<_>>(), cells(&csv));
    }

    let (perc, ising) = (cells(&lab.ok("export c perc")), cells(&lab.ok("export c ising")));
    assert_eq!((perc[79][0], perc[79][1], perc[79][6].is_some()), (Some(79.0), None, true));
    assert_eq!((ising[79][0], ising[79][1], ising[79][6]), (Some(79.0), Some(1.0), None));
    let mean = ising.iter().map(|row| row[5].unwrap()).sum::<f64>() / 80.0;
    assert!((lab.json("results c ising")["mean"]["theta"].as_f64().unwrap() - mean).abs() < 1e-12);
    let bins = cells(&lab.ok("export c saw-fvar"));
    let total: f64 = bins
        .iter()
        .filter(|bin| bin[0] == Some(0.05))
        .map(|bin| bin[2].unwrap() * bin[3].unwrap())
        .sum();
    assert!(
        (lab.json("results c saw-fvar")["fvar"][1]["mean"].as_f64().unwrap() - total / 40.0).abs()
            < 1e-12
    );
    lab.fails("compare c perc saw-fvar", 2, "midpoint");
}

#[test]
fn a_walk_that_ends_too_soon_keeps_its_row_and_is_warned_of() {
    let lab = Lab::with(&campaign(&[(
        "lerw",
        "model = 'lerw'; measure = 'midpoint'; steps = 200; rho = 1",
        200,
    )]));
    assert!(lab.ok("run c.toml").contains("warning"));
    let rows = cells(&lab.ok("export c lerw"));
    let short = rows.iter().filter(|row| row[2].is_none()).count();
    assert!(rows.len() == 200 && short > 10);
    assert_eq!(lab.json("results c lerw")["short_curves"], short);
}

#[test]
fn a_closed_pipe_is_no_error_and_a_full_device_is_one() {
    let lab = Lab::with(&percolation(3000));
    lab.ok("run c.toml");
    for command in [
        "export c perc",
        "export c perc --format parquet",
        "results c",
        "status --json",
        "completions bash",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = lab.command(command).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{command}: {output:?}");
    }
    if cfg!(target_os = "linux") {
        lab.fails("export c perc --out /dev/full", 1, "cannot write /dev/full");
    }
    lab.fails("export c perc --out no/such/directory.csv", 2, "cannot write");
}

#[test]
fn names_stay_text_in_pages_tables_and_file_names() {
    let name = "=../<script>alert(1)</script> $(x) \\input{y} 100%";
    let text = campaign(&[(name, "model = 'percolation'; measure = 'midpoint'; radius = 30", 50)]);
    let lab = Lab::with(&format!(
        "{}[[compare]]\na = '{name}'\nb = '{name}'",
        text.replace("'c'", "'../../up'")
    ));
    let report = lab.json("run c.toml")["report"].take();
    let directory = lab.path(report.as_str().unwrap()).parent().unwrap().canonicalize().unwrap();
    assert_eq!(
        directory.parent().unwrap(),
        lab.path("slelab-store/reports").canonicalize().unwrap()
    );
    for file in directory.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let text = std::fs::read_to_string(&file).unwrap();
        let harmful = match file.extension().unwrap_or_default().to_str().unwrap() {
            "toml" => !text.contains(&format!("name = '{name}'")),
            "tex" => text.contains("\\input{"),
            "csv" => text.lines().any(|line| line.trim_start_matches('"').starts_with('=')),
            _ => text.contains("<script>"),
        };
        assert!(!harmful, "{}", file.display());
    }
}

#[test]
fn draw_gives_a_picture_of_every_model_and_of_a_stored_sample() {
    let lab = Lab::with(&every_model(1));
    for model in [
        "percolation --radius 50",
        "lerw --steps 500",
        "saw --steps 300",
        "ising --rows 16 --columns 32",
        "sle --dx 0.05 --colour both",
    ] {
        assert!(lab.ok(&format!("draw {model}")).contains("<svg"), "{model}");
    }
    lab.ok("draw lerw --radius 50 --out walk.PNG");
    assert!(std::fs::read(lab.path("walk.PNG")).unwrap().starts_with(b"\x89PNG"));
    lab.fails("draw lerw --radius 50 --colour capacity", 2, "capacity");
    lab.fails("draw lerw --kappa 2", 2, "`kappa` does not apply");
    lab.fails("draw lrew", 2, "did you mean `lerw`?");

    lab.ok("submit c.toml");
    let shapes = |sample| {
        lab.ok(&format!("draw c saw --sample {sample}")).replace(&format!("sample {sample}"), "")
    };
    assert!(shapes(4) == shapes(4) && shapes(4) != shapes(5));
    lab.fails("draw c saw --sample 40", 2, "below 40");
}
