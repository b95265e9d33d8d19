"""Shows that a change to errfloor has changed none of its answers.

    compare.py record BINARY FILE                    with the binary from before the change
    compare.py check BINARY FILE [--only SUBSTRING]  with the binary from after it

`record` runs a corpus of commands, and stores the exit code and the output of each. `check` runs the stored commands
again. Numbers must agree to the last bit, so record and check on one machine. Times are ignored. Changes of wording and
findings that were gained are listed apart, and do not fail the check.

The corpus is every preset, every problem and table in tests/data, and the lines of problems.txt and commands.txt.
"""

import argparse
import difflib
import json
import shlex
import subprocess
import sys
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
DATA = ROOT / "tests/data"

# The fields of the JSON that hold times, or that are worked out from times.
TIMES = {"seconds", "seconds_at_n_opt", "saved"}
# The fields of the JSON that hold sentences. `error` is a sentence only where it is a string.
SENTENCES = {"error", "text", "summary", "understood", "about", "note", "claim", "evidence", "change"}
# The most lines to print about one command, under one heading.
LINES_SHOWN = 6

# The commands that every problem goes through. The limits keep the whole corpus to about a minute and a half.
ON_AN_INTERVAL = [
    "check",
    "solve --points 4 --degree 3 --max-dofs 2e4",
    "predict --degree 2,4 --max-dofs 2e4",
    "refine --degree 3 --max-dofs 3e3",
]
ON_A_RECTANGLE = [
    "check",
    "solve --points 3 --degree 3 --cells 5 --max-dofs 5e3",
    "predict --degree 3 --max-dofs 5e3",
    "refine --degree 2 --levels 1..3 --max-dofs 5e3",
]
# The commands for a line of problems.txt. Most of those problems are bad ones, so it is the findings that matter.
FOR_FINDINGS = ["check", "refine --method standard --degree 2 --max-dofs 2e3"]
# To solve this problem would take longer than all the other commands together.
TOO_SLOW_TO_SOLVE = "tests/data/trust/many-waves.ron"


@dataclass
class Command:
    """One call of errfloor, from the root of the repository."""

    arguments: list[str]
    stdin: str = ""

    def __str__(self) -> str:
        line = shlex.join(self.arguments)
        return f"{line} <<< {self.stdin}" if self.stdin else line


@dataclass
class Outcome:
    """What a command gave. `output` is its JSON, or else all the text that it printed."""

    code: int
    output: Any


@dataclass
class Changes:
    """How the outcome of one command differs from its record."""

    differences: list[str] = field(default_factory=list)
    wording: list[str] = field(default_factory=list)
    gained: list[str] = field(default_factory=list)


def lines_of(name: str) -> list[str]:
    """The lines of a list beside this script, without blank lines and comments."""
    lines = (HERE / name).read_text().splitlines()
    return [line for line in lines if line and not line.startswith("#")]


def files(pattern: str) -> list[str]:
    """The files below tests/data that match a pattern, as paths from the root of the repository."""
    return [str(path.relative_to(ROOT)) for path in sorted(DATA.glob(pattern))]


def standard_commands(problem: str, source: str) -> list[Command]:
    """The four main commands for a preset or a file. `source` is the text of the problem."""
    commands = ON_A_RECTANGLE if "rectangle:" in source else ON_AN_INTERVAL
    return [Command([*command.split(), problem]) for command in commands]


def corpus() -> list[Command]:
    commands = []

    for preset in sorted((ROOT / "presets").glob("*.ron")):
        commands += standard_commands(preset.stem, preset.read_text())
    for folder in ["problems", "plane", "trust", "released/**/saved"]:
        for path in files(f"{folder}/*.ron"):
            commands += standard_commands(path, (ROOT / path).read_text())
    for name in ["equations.json", "nonlinear.json"]:
        for case in json.loads((DATA / name).read_text()):
            commands += [Command([*command.split(), "-"], case["problem"]) for command in ON_AN_INTERVAL]
    for case in json.loads((DATA / "trust/cases.json").read_text()):
        path = f"tests/data/trust/{case['problem']}.ron"
        commands.append(Command(["solve", path, "--points", "3", "--max-dofs", "5e4", *case["flags"].split()]))
    for path in files("ladders/*.txt"):
        commands.append(Command(["analyze", path, "--tolerance", "1e-10"]))

    for problem in lines_of("problems.txt"):
        commands += [Command([*command.split(), "-"], problem) for command in FOR_FINDINGS]
    commands += [Command(shlex.split(line)) for line in lines_of("commands.txt")]
    return [command for command in commands if not {"solve", TOO_SLOW_TO_SOLVE} <= set(command.arguments)]


def run(binary: Path, command: Command) -> Outcome:
    """Runs a command for JSON, on one thread and with a fixed memory, unless its own flags say otherwise."""
    defaults = {"--format": "json"}
    if command.arguments[0] not in ["analyze", "presets"]:
        defaults |= {"--threads": "1", "--max-memory": "1GiB"}
    arguments = list(command.arguments)
    for flag, value in defaults.items():
        if flag not in arguments:
            arguments += [flag, value]

    # The program's name appears in messages on usage, so every binary runs under the same one.
    done = subprocess.run(
        ["errfloor", *arguments], executable=binary, input=command.stdin, capture_output=True, text=True, cwd=ROOT
    )
    try:
        return Outcome(done.returncode, json.loads(done.stdout))
    except json.JSONDecodeError:
        return Outcome(done.returncode, done.stdout + done.stderr)


def compare_findings(path: str, old: list[Any], new: list[Any], changes: Changes) -> None:
    """Pairs two lists of findings by their kinds. A finding that is lost or out of order is a difference."""
    unpaired = list(new)
    for finding in old:
        kinds = [candidate["kind"] for candidate in unpaired]
        if finding["kind"] not in kinds:
            changes.differences.append(f"{path}: `{finding['kind']}` is lost, or has moved ahead")
            continue
        position = kinds.index(finding["kind"])
        changes.gained += [f"{extra['kind']}: {extra['text']}" for extra in unpaired[:position]]
        compare(f"{path}/{finding['kind']}", finding, unpaired[position], changes)
        unpaired = unpaired[position + 1 :]
    changes.gained += [f"{extra['kind']}: {extra['text']}" for extra in unpaired]


def compare_objects(path: str, old: dict[str, Any], new: dict[str, Any], changes: Changes) -> None:
    if list(old) != list(new):
        changes.differences.append(f"{path}: the fields were {list(old)}, and are {list(new)}")

    for name in old:
        if name not in new or name in TIMES:
            continue
        if name == "warnings":
            # The warnings repeat the texts of the findings, which are compared for themselves.
            if new[name] != [finding["text"] for finding in new.get("findings", [])]:
                changes.differences.append(f"{path}: the warnings are not the texts of the findings")
        elif name == "findings" and "warnings" in old:
            compare_findings(f"{path}/{name}", old[name], new[name], changes)
        elif name in SENTENCES and isinstance(old[name], str) and isinstance(new[name], str):
            compare_text(old[name], new[name], changes)
        else:
            compare(f"{path}/{name}", old[name], new[name], changes)


def compare_text(old: str, new: str, changes: Changes) -> None:
    lines = difflib.ndiff(old.splitlines(), new.splitlines())
    changes.wording += [line for line in lines if line.startswith(("- ", "+ "))]


def compare(path: str, old: Any, new: Any, changes: Changes) -> None:
    """Adds to `changes` every way in which two JSON values differ."""
    if isinstance(old, dict) and isinstance(new, dict):
        compare_objects(path, old, new, changes)
    elif isinstance(old, list) and isinstance(new, list):
        if len(old) != len(new):
            changes.differences.append(f"{path}: had {len(old)} items, and has {len(new)}")
        for index, (old_item, new_item) in enumerate(zip(old, new, strict=False)):
            compare(f"{path}/{index}", old_item, new_item, changes)
    # Unlike ==, the printed form tells 1 from 1.0, and 0.0 from -0.0.
    elif json.dumps(old) != json.dumps(new):
        changes.differences.append(f"{path}: was {json.dumps(old):.100}, and is {json.dumps(new):.100}")


def changes_between(old: Outcome, new: Outcome) -> Changes:
    changes = Changes()
    compare("exit code", old.code, new.code, changes)
    if isinstance(old.output, str) and isinstance(new.output, str):
        compare_text(old.output, new.output, changes)
    else:
        compare("", old.output, new.output, changes)
    return changes


def print_section(heading: str, lines_by_command: dict[str, list[str]]) -> int:
    """Prints the commands that have lines under a heading, and returns how many those are."""
    affected = {command: lines for command, lines in lines_by_command.items() if lines}
    if affected:
        print(f"== {heading} ==")
    for command, lines in affected.items():
        print(command)
        for line in lines[:LINES_SHOWN]:
            print(f"    {line}")
        if len(lines) > LINES_SHOWN:
            print(f"    and {len(lines) - LINES_SHOWN} more")
    return len(affected)


def record(binary: Path, file: Path) -> None:
    commands = corpus()
    with file.open("w") as records:
        for command in commands:
            print(json.dumps(asdict(command) | asdict(run(binary, command))), file=records)
    print(f"Recorded {len(commands)} commands.")


def check(binary: Path, file: Path, only: str) -> bool:
    """Reports every change, and returns whether the answers are the same."""
    found: dict[str, Changes] = {}
    for line in file.read_text().splitlines():
        stored = json.loads(line)
        command = Command(stored["arguments"], stored["stdin"])
        if only in str(command):
            found[str(command)] = changes_between(Outcome(stored["code"], stored["output"]), run(binary, command))
    if not found:
        sys.exit(f"No command in {file} contains `{only}`.")

    reworded = print_section("Wording", {command: changes.wording for command, changes in found.items()})
    gained = print_section("Findings gained", {command: changes.gained for command, changes in found.items()})
    different = print_section("Differences", {command: changes.differences for command, changes in found.items()})
    print(f"Of {len(found)} commands, {different} differ, {reworded} are reworded and {gained} have gained findings.")
    return different == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("action", choices=["record", "check"])
    parser.add_argument("binary", type=Path)
    parser.add_argument("file", type=Path)
    parser.add_argument("--only", default="", metavar="SUBSTRING", help="check only the commands that contain this")
    arguments = parser.parse_args()

    binary = arguments.binary.resolve()
    if arguments.action == "record":
        record(binary, arguments.file)
    elif not check(binary, arguments.file, arguments.only):
        sys.exit(1)


if __name__ == "__main__":
    main()
