//! The first page of `--help`, on which the commands stand by task.

use clap::Command;

const TASKS: [(&str, &[&str]); 6] = [
    ("Run a campaign on this machine", &["init", "run"]),
    (
        "Run it on a cluster",
        &["submit", "coordinator", "launch", "slurm", "worker", "status", "wait", "cancel"],
    ),
    (
        "Look at results",
        &["results", "compare", "fit", "report", "export", "draw", "curves", "show"],
    ),
    ("Test your own data", &["kappa", "loops", "measure", "unzip", "contours"]),
    (
        "Look after the store",
        &["backup", "restore", "import", "verify", "compact", "delete", "replay"],
    ),
    ("Get help", &["help", "completions"]),
];

pub fn by_task(command: Command) -> Command {
    let heading = command.get_styles().get_header();
    let literal = command.get_styles().get_literal();
    let mut page = "{about-with-newline}\n{usage-heading} {usage}\n".to_owned();
    for (task, names) in TASKS {
        page += &format!("\n{heading}{task}:{heading:#}\n");
        for name in names {
            // clap adds `help` later.
            let about = command.find_subcommand(name).and_then(Command::get_about);
            let about =
                about.map_or("Explain a command, with examples".into(), ToString::to_string);
            page += &format!("  {literal}{name:12}{literal:#} {about}\n");
        }
    }
    page += &format!("\n{heading}Options:{heading:#}\n{{options}}{{after-help}}");
    command.help_template(page)
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use crate::start::Cli;

    #[test]
    fn every_command_has_one_line_that_fits() {
        let mut command = super::by_task(Cli::command());
        let page = command.render_help().to_string();
        for name in command.get_subcommands().map(|each| each.get_name()) {
            let lines = page.lines().filter(|line| line.starts_with(&format!("  {name} ")));
            assert_eq!(lines.count(), 1, "{name}");
        }
        assert_eq!(page.lines().find(|line| line.chars().count() > 100), None);
    }
}
