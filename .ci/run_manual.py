"""Run the examples of the README and the manual, each page in a directory of its own.

A page starts with the examples and the store of the README's first command. Its `sh` blocks run in
one shell, and then its `python` blocks. A `toml` block that opens with `# NAME.toml` is that file.
A block after `<!-- not run: WHY -->` is left out. Every campaign but `quick` is made small.
"""

import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

BLOCK = re.compile(r"(<!-- not run: .*? -->\n)?^```(\w*)\n(.*?)^```$", re.M | re.S)
#: The largest value of each key in a small campaign.
MOST = {"samples": 100, "radius": 300, "steps": 5000, "rows": 32, "columns": 64}
#: `.ci/run` has built the binary and run the tests.
OPENING = f"""
set -euo pipefail
trap 'kill $(jobs -p) || true; scancel --me; while [[ $(squeue -h) ]]; do sleep 0.2; done' EXIT
cargo() {{
    case $* in
        "test --workspace") ;;
        "run -- "*) slelab "${{@:3}}" ;;
        *) false ;;
    esac
}}
slelab() {{ command slelab "$@" && if [[ $1 == init ]]; then shrink ./*.toml; fi; }}
shrink() {{ python3 {__file__} --shrink "$@"; }}
"""


def shrink(path: Path) -> None:
    text = path.read_text()

    def smaller(line: re.Match[str]) -> str:
        key, numbers = line[1], [float(each) for each in re.findall(r"[\d_.e]+", line[2])]
        if "[" in line[2] and all(f"@{key}={each:g}" in text for each in numbers):
            return line[0]  # Comparisons name these values.
        factor = max(0.02 / min(numbers), 1) if key == "dx" else min(MOST[key] / max(numbers), 1)
        values = [round(each * factor, 4 if key == "dx" else None) for each in numbers]
        return f"{key} = {values if '[' in line[2] else values[0]} "

    if path.name != "quick.toml":
        # A sweep that is fitted needs sizes that differ, and precise means.
        keys = "samples" if "[[fit]]" in text else "|".join(["dx", *MOST])
        path.write_text(re.sub(rf"^({keys}) = ([^#\n]*)", smaller, text, flags=re.M))


def script(page: Path) -> str:
    shell = python = ""
    for skip, language, text in BLOCK.findall(page.read_text()):
        if language == "sh" and not skip:
            shell += text
        elif language == "python" and not skip:
            python += text
        elif language == "toml" and (name := re.match(r"# (\S+\.toml)\n", text)):
            shell += f"cat >{name[1]} <<'END'\n{text}END\nshrink {name[1]}\n"
    return shell + (f"python3 -W error - <<'END'\n{python}END\n" if python else "")


def run(page: Path, directory: Path) -> None:
    started = time.monotonic()
    with open(f"{page.stem}.log", "w") as log:
        command = ["bash", "-xc", OPENING + script(page)]
        subprocess.run(command, cwd=directory, stdout=log, stderr=log, check=True, timeout=900)
    os.remove(log.name)
    print(f"manual: {page.name} ({time.monotonic() - started:.0f} s)", flush=True)


def main(root: Path) -> None:
    first = Path("README")
    shutil.copytree(root / "examples", first / "examples")
    for file in first.glob("examples/*.toml"):
        shrink(file)
    run(root / "README.md", first)
    for page in filter(script, sorted(root.glob("docs/*.md"))):
        for part in "examples", "slelab-store":
            shutil.copytree(first / part, Path(page.stem, part))
        run(page, Path(page.stem))


if __name__ == "__main__":
    if sys.argv[1] == "--shrink":
        for argument in sys.argv[2:]:
            shrink(Path(argument))
    else:
        main(Path(sys.argv[1]))
