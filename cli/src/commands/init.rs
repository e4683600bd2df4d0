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
    /// The paper's four models against their SLE, in under a minute
    Quick,
    /// All of the paper's figures and its table, in about 20 minutes on two cores
    Laptop,
    /// The paper's table with a noise of 0.002, in under three core-hours
    Precise,
    /// Every run of the paper, at its own sizes
    Paper,
    /// The paper's tests on FK, Potts and free-field interfaces, in under three core-hours
    Family,
    /// The watershed's kappa in the bulk, beside curves whose kappa is known, in under two core-hours
    Watershed,
    /// Percolation against SLE(6) as dx → 0
    Kappa6,
    /// Steps, fractal variation and Minkowski content as clocks
    Clocks,
    /// Each model's kappa, in four ways
    Kappa,
    /// A model of your own, in a page of Python, against SLE(4)
    Explorer,
    /// A Markov chain of your own, in a page of Python: the 3-state Potts interface against SLE(10/3)
    Potts,
    /// The dimensions of the loop-erased walk and the Ising interface, fitted to their lengths
    Exponents,
}

pub fn run(args: Args) -> Result<()> {
    let (name, text) = match args.example {
        Example::Quick => ("quick.toml", include_str!("../../campaigns/quick.toml")),
        Example::Laptop => ("laptop.toml", include_str!("../../campaigns/laptop.toml")),
        Example::Precise => ("precise.toml", include_str!("../../campaigns/precise.toml")),
        Example::Family => ("family.toml", include_str!("../../campaigns/family.toml")),
        Example::Watershed => ("watershed.toml", include_str!("../../campaigns/watershed.toml")),
        Example::Clocks => ("clocks.toml", include_str!("../../campaigns/clocks.toml")),
        Example::Kappa => ("kappa.toml", include_str!("../../campaigns/kappa.toml")),
        Example::Paper => ("paper.toml", include_str!("../../campaigns/paper.toml")),
        Example::Kappa6 => ("kappa6.toml", include_str!("../../campaigns/kappa6.toml")),
        Example::Explorer => ("explorer.toml", include_str!("../../campaigns/explorer.toml")),
        Example::Potts => ("potts.toml", include_str!("../../campaigns/potts.toml")),
        Example::Exponents => ("exponents.toml", include_str!("../../campaigns/exponents.toml")),
    };
    let program = match args.example {
        Example::Explorer => Some(("explorer", include_str!("../../campaigns/explorer.py"))),
        Example::Potts => Some(("potts", include_str!("../../campaigns/potts.py"))),
        _ => None,
    };
    let path = args.out.as_deref().unwrap_or(Path::new(name));
    let program = program.filter(|_| path != Path::new("-"));
    let program =
        program.map(|(name, source)| (name, source, path.with_file_name(format!("{name}.py"))));
    if let Some(path) = [path]
        .into_iter()
        .chain(program.as_ref().map(|(.., path)| path.as_path()))
        .find(|path| path.is_file() && !args.force)
    {
        return Err(wrong(format!(
            "{} exists: name another file with --out, or give --force",
            path.display()
        )));
    }
    output::save(Some(path), text.as_bytes())?;
    if let Some((name, source, program)) = program {
        output::save(Some(&program), source.as_bytes())?;
        fs::set_permissions(&program, Permissions::from_mode(0o755))?;
        let path = path.display();
        let program = program.display();
        note(format!(
            "wrote {path} and {program}: start them with `slelab run {path} --program {name}={program}`"
        ));
    } else if path.is_file() {
        note(format!("wrote {}: start it with `slelab run`, or `slelab submit`", path.display()));
    }
    Ok(())
}
