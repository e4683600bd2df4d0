//! `slelab init`.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::ValueEnum;
use slelab_ask::failure::wrong;
use slelab_ask::note::note;
use slelab_ask::output;

/// Write an example campaign, with comments, to start from
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  slelab init\n  slelab init paper --out mine.toml")]
pub struct Args {
    /// Which one
    #[arg(value_enum, ignore_case = true, default_value = "quick")]
    example: Example,

    /// The file to write, or - for standard output [default: EXAMPLE.toml]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,

    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Example {
    /// Every model against its SLE, in under a minute
    Quick,
    /// All of the paper's figures and its table, in about 20 minutes on two cores
    Laptop,
    /// The paper's table with a noise of 0.002, in about four core-hours
    Precise,
    /// Every run of the paper, at its own sizes
    Paper,
    /// Percolation against SLE(6) as dx → 0
    Kappa6,
    /// Steps, fractal variation and Minkowski content as clocks
    Clocks,
    /// Each model's kappa, in four ways
    Kappa,
    /// A model of your own, in a page of Python, against SLE(4)
    Explorer,
}

pub fn run(args: Args) -> Result<()> {
    let (name, text) = match args.example {
        Example::Quick => ("quick.toml", include_str!("../../campaigns/quick.toml")),
        Example::Laptop => ("laptop.toml", include_str!("../../campaigns/laptop.toml")),
        Example::Precise => ("precise.toml", include_str!("../../campaigns/precise.toml")),
        Example::Clocks => ("clocks.toml", include_str!("../../campaigns/clocks.toml")),
        Example::Kappa => ("kappa.toml", include_str!("../../campaigns/kappa.toml")),
        Example::Paper => ("paper.toml", include_str!("../../campaigns/paper.toml")),
        Example::Kappa6 => ("kappa6.toml", include_str!("../../campaigns/kappa6.toml")),
        Example::Explorer => ("explorer.toml", include_str!("../../campaigns/explorer.toml")),
    };
    let path = args.out.as_deref().unwrap_or(Path::new(name));
    let has_program = matches!(args.example, Example::Explorer) && path != Path::new("-");
    let program = has_program.then(|| path.with_file_name("explorer.py"));
    if let Some(path) =
        [path].into_iter().chain(program.as_deref()).find(|path| path.is_file() && !args.force)
    {
        return Err(wrong(format!(
            "{} exists: name another file with --out, or give --force",
            path.display()
        )));
    }
    output::save(Some(path), text.as_bytes())?;
    if let Some(program) = program {
        output::save(Some(&program), include_bytes!("../../campaigns/explorer.py"))?;
        fs::set_permissions(&program, Permissions::from_mode(0o755))?;
        let (path, program) = (path.display(), program.display());
        note(format!(
            "wrote {path} and {program}: start them with `slelab run {path} --program explorer={program}`"
        ));
    } else if path.is_file() {
        note(format!("wrote {}: start it with `slelab run`, or `slelab submit`", path.display()));
    }
    Ok(())
}
