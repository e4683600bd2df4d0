//! `unzip`, `kappa`, and kappa jobs.

use serde_json::Value;

use crate::harness::{Lab, campaign};

fn driving(document: &Value) -> f64 {
    document["kappa"]["driving"]["value"].as_f64().unwrap()
}

#[test]
fn unzip_gives_a_row_for_each_point_and_names_the_curves_at_fault() {
    let lab = Lab::new();
    lab.write("a.csv", "x,y\n5,5\n5,7\n5,7\n5,9\n");
    lab.write("b.csv", "x,y\n0,0\n0,3\n2,2\n-2,2\n\n0,0\n1,-1\n");
    let output = lab.command("unzip a.csv b.csv").output().unwrap();
    let rows = String::from_utf8_lossy(&output.stdout);
    let notes = String::from_utf8_lossy(&output.stderr);
    assert!(
        rows.starts_with("curve,t,w\n0,0,0\n0,1,0\n0,1,0\n") && rows.ends_with("2,0,0\n2,0,0\n"),
        "{rows}"
    );
    for words in ["curve 0: repeats", "curve 1 (by its point 3): crosses", "curve 2: goes below"] {
        assert!(notes.contains(words), "{notes}");
    }
    lab.write("left.csv", "x,y\n0,0\n2,0\n");
    assert_eq!(lab.ok("unzip left.csv --boundary left"), "curve,t,w\n0,0,0\n0,1,0\n");
    lab.fails("unzip left.csv --strip", 2, "cross no strip");
    lab.fails("unzip a.csv --out a.csv", 2, "overwrite");
}

#[test]
fn a_job_its_curves_and_their_file_give_one_kappa_for_any_threads() {
    let job = |measure| format!("model = 'lerw'; measure = '{measure}'; radius = 150");
    let lab =
        Lab::with(&campaign(&[("walks", &job("kappa"), 300), ("halves", &job("midpoint"), 300)]));
    assert!(lab.ok("run c.toml").contains("Verdict: consistent with SLE"));
    assert!(lab.read("slelab-store/reports/c/index.html").contains("Left passage"));
    let stored = lab.json("kappa c walks");
    assert_eq!(stored["kappa"], lab.json("results c walks")["kappa"]);
    assert!(
        stored["tests"]["gaussian"]["p_value"].is_f64()
            && stored["verdict"] == "consistent with SLE"
    );

    for job in ["walks", "halves"] {
        lab.ok(&format!("curves c {job} --out walks.csv"));
        let of_job = lab.json(&format!("kappa c {job}"));
        let of_file = lab.json("kappa walks.csv --threads 1");
        assert!((driving(&of_job) - driving(&of_file)).abs() < 2e-3, "{of_job} {of_file}");
        assert_eq!(of_file, lab.json("kappa walks.csv --threads 3"));
    }
    assert_eq!(lab.ok("unzip walks.csv --threads 1"), lab.ok("unzip walks.csv --threads 3"));
    let few = lab.json("kappa c halves --count 5");
    assert!(few["verdict"] == "cannot tell" && few["absent"]["driving"].is_string());
    lab.fails("kappa nothing.csv here.csv", 2, "no file");
}

#[test]
fn curves_that_end_at_one_point_are_taken_to_cross_a_strip() {
    let lab = Lab::new();
    lab.ok("curves sle --kappa 3 --dx 0.015 --domain strip --count 300 --out <b>.csv");
    let found = lab.json("kappa <b>.csv --report page");
    assert!(found["curves"].as_str().unwrap().contains("strip of height 1, with a fixed end"));
    assert!(
        (driving(&found) - 3.0).abs() < 0.4 && found["verdict"] == "consistent with SLE",
        "{found}"
    );
    let page = lab.read("page/index.html");
    assert!(page.contains("&lt;b&gt;") && !page.contains("<b>.csv"));
    assert!(lab.json("kappa <b>.csv --end free")["absent"]["passage"].is_string());
}

#[test]
fn radial_dipolar_and_forced_curves_give_their_kappa() {
    let lab = Lab::new();
    let is_near = |found: &Value, kappa: f64| {
        let error = found["kappa"]["driving"]["error"].as_f64().unwrap();
        error < 0.3 && (driving(found) - kappa).abs() < 3.0 * error && found["verdict"] != "not SLE"
    };
    lab.ok("curves sle --kappa 2 --dx 0.008 --domain disc --count 300 --out radial.csv");
    let found = lab.json("kappa radial.csv --disc");
    assert!(is_near(&found, 2.0) && found["absent"]["passage"].is_string(), "{found}");
    assert!(found["curves"].as_str().unwrap().contains("a disc of radius 1"));
    assert!(lab.ok("kappa radial.csv --json").contains("centre of a disc"));
    lab.write("loop.csv", "x,y\n0,0\n1,1\n0,2\n0,0\n");
    lab.fails("unzip loop.csv --disc", 2, "end where they start");

    let job = |keys| format!("model = 'sle'; kappa = 3; dx = 0.008; {keys}");
    let dipolar = job("measure = 'kappa'; domain = 'strip'; end = 'free'");
    let forced = job("measure = 'midpoint'; rho_left = 2; rho_right = 2");
    lab.write("c.toml", campaign(&[("dipolar", &dipolar, 300), ("forced", &forced, 300)]));
    lab.ok("run c.toml");
    for (job, lines) in [("dipolar", "boundary"), ("forced", "bulk")] {
        let found = lab.json(&format!("kappa c {job}"));
        assert!(is_near(&found, 3.0) && found["lines"] == lines, "{found}");
    }
}

#[test]
fn fields_give_contours_a_picture_and_a_kappa() {
    let lab = Lab::new();
    let mut stream = slelab_models::Key::from_seed(1).stream(0);
    lab.write("slope.txt", "0 1\n0 1\n");
    let output = lab.command("contours slope.txt --picture slope.png").output().unwrap();
    assert_eq!(output.stdout, b"curve,x,y\n0,0.5,1\n0,0.5,0\n");
    assert!(String::from_utf8_lossy(&output.stderr).contains("at the median level, 0.5"));
    assert_eq!(lab.ok("contours slope.txt --level -1"), "curve,x,y\n");
    lab.fails("measure slope.png", 2, "slope.png: it is an image");

    let mut row =
        |_| (0..768).map(|_| ["-1 ", "1 "][stream.below(2) as usize]).collect::<String>() + "\n";
    lab.write("spins.txt", (0..384).map(&mut row).collect::<String>());
    assert_eq!(lab.json("kappa --field spins.txt")["verdict"], "cannot tell");
    let found = lab.json("kappa --field spins.txt --tiles 3 --report page");
    assert!(
        found["fields"] == 9 && found["level"] == 0.0 && (driving(&found) - 6.0).abs() < 1.5,
        "{found}"
    );
    assert!(lab.read("page/index.html").contains("data:image/png;base64,iVBOR"));
}

#[test]
fn the_contours_of_a_large_field_are_the_librarys_for_any_threads_and_in_any_format() {
    let lab = Lab::new();
    let mut stream = slelab_models::Key::from_seed(2).stream(0);
    let values = Vec::from_iter((0..400 * 400).map(|_| f64::from(stream.below(100))));
    let row = |row: &[f64]| row.iter().map(|value| format!("{value} ")).collect::<String>() + "\n";
    lab.write("noise.txt", values.chunks(400).map(row).collect::<String>());
    let mut lines = Vec::new();
    let field = slelab_models::field::Field::new(400, values).unwrap();
    for level in [49.5, 90.5] {
        let Ok(()) = field.lines(level).each::<std::convert::Infallible>(|line| {
            lines.push((level, line.to_vec()));
            Ok(())
        });
    }
    let rows = lines.iter().zip(0..).flat_map(|((level, line), number)| {
        line.iter().flat_map(move |point| [f64::from(number), point.x, point.y, *level])
    });
    let expected = Vec::from_iter(rows);

    let command = "contours noise.txt --level 49.5,90.5";
    for threads in [1, 3] {
        let text = lab.ok(&format!("{command} --threads {threads}"));
        let cells = text.lines().skip(1).flat_map(|line| line.split(','));
        assert!(cells.map(|cell| cell.parse::<f64>().unwrap()).eq(expected.iter().copied()));
    }
    lab.ok(&format!("{command} --threads 3 --out lines.npy"));
    let bytes = std::fs::read(lab.path("lines.npy")).unwrap();
    assert!(bytes[128..].iter().copied().eq(expected.iter().flat_map(|cell| cell.to_le_bytes())));
}

#[test]
fn a_long_random_walk_is_refused_by_its_first_crossing_and_a_short_one_is_warned_of() {
    let lab = Lab::new();
    let mut stream = slelab_models::Key::from_seed(1).stream(0);
    let mut rows = ["0 0\n", "0 2\n", "1 1\n", "-1 1\n"].map(String::from).to_vec();
    let (mut x, mut y) = (-1.0, 1.0f64);
    for _ in 0..300_000 {
        x += stream.uniform() - 0.5;
        y = (y + stream.uniform() - 0.5).abs();
        rows.push(format!("{x:.4} {y:.4}\n"));
    }
    lab.write("short.txt", rows[..3000].concat());
    lab.write("long.txt", rows.concat());
    assert_eq!(lab.ok("unzip short.txt").lines().count(), 3001);
    lab.fails("unzip short.txt long.txt --out w.csv", 2, "curve 1 crosses itself by its point 3,");
    assert!(!lab.path("w.csv").exists());

    lab.write(
        "walks.txt",
        Vec::from_iter(rows[..60_000].chunks(2000).map(<[_]>::concat)).join("\n"),
    );
    let found = lab.json("kappa walks.txt --bulk");
    assert_eq!(found["verdict"], "cannot tell");
    assert!(found["reason"].as_str().unwrap().contains("as a random walk does"), "{found}");
}

#[test]
fn a_boundary_that_misleads_is_found_out_by_the_bulk() {
    let lab = Lab::new();
    lab.ok("curves lerw --radius 300 --count 400 --out walks.csv");
    let plain = lab.json("kappa walks.csv");
    assert!(
        plain["lines"] == "boundary" && plain["verdict"] == "consistent with SLE",
        "{}",
        plain["reason"]
    );
    assert_eq!(plain["bulk"]["kappa"], lab.json("kappa walks.csv --bulk")["kappa"]);

    // A power takes them to a wedge, whose sides hold them in as force points would.
    let in_a_wedge = |line: &str| {
        let [curve, x, y] =
            Vec::from_iter(line.split(',').map(|cell| cell.parse::<f64>().unwrap()))[..]
        else {
            panic!()
        };
        let radius = x.hypot(y).powf(0.75);
        let angle = 0.75 * x.atan2(y);
        format!("{curve},{},{}\n", radius * angle.sin(), radius * angle.cos())
    };
    lab.write(
        "wedge.csv",
        lab.read("walks.csv").lines().skip(1).map(in_a_wedge).collect::<String>(),
    );
    let found = lab.json("kappa wedge.csv");
    assert!(
        found["verdict"] == "cannot tell"
            && found["reason"].as_str().unwrap().contains("SLE(κ; ρ)"),
        "{}",
        found["reason"]
    );
    assert!((driving(&found["bulk"]) - 2.0).abs() < 0.2 && driving(&found) < 1.8, "{found}");
}

#[test]
fn the_bulk_of_chains_knows_that_their_samples_are_alike() {
    let saw = "model = 'saw'; measure = 'midpoint'; steps = 20000; rho = 0.4; chains = 21; burn_in = 20000; every = 1";
    let lab = Lab::with(&campaign(&[("saw", saw, 63)]));
    lab.ok("run c.toml");
    let error = |count| {
        let found = lab.json(&format!("kappa c saw --bulk --count {count}"));
        assert!(found["warnings"].to_string().contains("`burn_in`"), "{found}");
        found["kappa"]["driving"]["statistical_error"].as_f64().unwrap()
    };
    // Three copies of each curve would shrink it to 0.58, if they passed for independent.
    let ratio = error(63) / error(21);
    assert!((0.75..2.0).contains(&ratio), "{ratio}");
}
