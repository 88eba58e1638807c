"""Measures each figure of docs/performance.md. `make bench` runs it; the page has the method."""

import argparse
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

BENCHMARKS = Path(__file__).resolve().parent
BINARY = BENCHMARKS.parent / "target/release/tracebound"
RUNS = 3
SOLVER_SECONDS = 5
AUTO_SECONDS = 4
SUITE = ("paper", "probability", "reward", "exists", "asserts", "max-reward")


@dataclass
class Run:
    """One whole process of `tracebound check`."""

    seconds: float
    megabytes: float
    configurations: int
    value: float


def check_once(file: Path, flags: tuple[str, ...]) -> Run:
    command = [str(BINARY), "check", str(file), "--json", "-v", *flags]
    with tempfile.TemporaryFile("w+") as answer, tempfile.TemporaryFile("w+") as log:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=answer, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        answer.seek(0)
        log.seek(0)
        if process.returncode not in (0, 1):
            sys.exit(
                f"{' '.join(command)} gave no answer:\n{answer.read()}{log.read()}"
            )
        counts = re.findall(r"(\d+) configurations", log.read()) or ["0"]
        lower = json.load(answer)["lower"]
    value = float("inf") if lower == "inf" else float(Fraction(lower))
    return Run(seconds, usage.ru_maxrss / 1024, int(counts[-1]), value)


def check(file: Path, *flags: str, runs: int = RUNS) -> Run:
    """The run with the median time."""
    ordered = sorted(
        (check_once(file, flags) for _ in range(runs)), key=lambda run: run.seconds
    )
    return ordered[runs // 2]


def table(title: str, *columns: str) -> None:
    print(f"\n## {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def storm_once(task: Path) -> tuple[float, float]:
    """Storm's time and value on the PRISM twin of a task, whose first line has the property."""
    import stormpy  # type: ignore[import-not-found,unused-ignore]

    twin = task.with_name(task.name.removesuffix(".task.yaml") + ".prism")
    formula = twin.read_text().partition("\n")[0].partition("property:")[2]
    inputs = re.search(r"^inputs: \{(.*)\}", task.read_text(), re.MULTILINE)
    constants = {
        name: int(n)
        for name, n in re.findall(r"(\w+): (\d+)", inputs[1] if inputs else "")
    }
    start = time.perf_counter()
    program = stormpy.parse_prism_program(twin)
    properties = stormpy.parse_properties(formula, program)
    if constants:
        program, properties = stormpy.instantiate_constants(
            program, constants, properties
        )
    chain = stormpy.build_model(program, properties)
    sound = stormpy.environments.sound()
    values = stormpy.model_checking(
        chain, properties[0], only_initial_states=True, environment=sound
    )
    return time.perf_counter() - start, values[chain.initial_states[0]].value


def storm() -> None:
    table("Beside Storm", "model", "Storm", "tracebound", "ratio")
    ratios = []
    for task in sorted(BENCHMARKS.glob("speed/*.task.yaml")):
        seconds, value = sorted(storm_once(task) for _ in range(RUNS))[RUNS // 2]
        ours = check(task)
        if abs(ours.value - value) > 3e-6 * value:
            sys.exit(f"{task}: Storm has {value}, and tracebound {ours.value}")
        ratios.append(seconds / ours.seconds)
        name = task.name.partition(".")[0]
        row(
            f"`{name}`",
            f"{seconds:.2f} s",
            f"{ours.seconds:.3f} s",
            f"{ratios[-1]:.1f}",
        )
    row("geometric mean", "", "", f"{statistics.geometric_mean(ratios):.1f}")


def compare(name: str, small: Run, large: Run) -> None:
    row(
        name,
        f"{small.configurations:,} → {large.configurations:,}",
        f"{small.seconds:.3f} → {large.seconds:.3f} s ({large.seconds / small.seconds:.1f}×)",
        f"{small.megabytes:.0f} → {large.megabytes:.0f} MB ({large.megabytes / small.megabytes:.1f}×)",
    )


def compare_inputs(task: str, small: str, large: str) -> None:
    file = BENCHMARKS / f"{task}.task.yaml"
    name = f"`{file.name.partition('.')[0]}`, {small} → {large.partition('=')[2]}"
    runs = (check(file, "--input", size, "--memory", "4GB") for size in (small, large))
    compare(name, *runs)


def growth() -> None:
    table("Ten times the states", "task", "configurations", "time", "memory")
    compare_inputs("speed/gates", "layers=5", "layers=41")
    compare_inputs("speed/transfer", "chunks=20000", "chunks=200000")
    compare_inputs("speed/rollout", "stages=250", "stages=2500")


def capacity() -> None:
    table(
        "Ten million configurations in 2 GB", "task", "configurations", "time", "memory"
    )
    task = BENCHMARKS / "scale/lead.task.yaml"
    run = check(
        task, "--input", "rounds=4473", "--memory", "2GB", "--engine", "explore", runs=1
    )
    row(
        "`lead`, rounds=4473",
        f"{run.configurations:,}",
        f"{run.seconds:.1f} s",
        f"{run.megabytes:.0f} MB",
    )


def long_program(lines: int) -> str:
    """Stages of five lines each, which may retry or fail, and pass on a small number."""
    stages = range(1, lines // 5 + 1)
    definitions = "".join(
        f"let rec stage{stage} x =\n"
        f'  if flip 0.1 then (emit "retry"; stage{stage} ((x + 1) mod 3))\n'
        f'  else if flip (if x = 0 then 0.0001 else 0.0002) then (emit "fail"; x)\n'
        f'  else (emit "ok"; (x + {stage}) mod 3)\n'
        for stage in stages
    )
    calls = "".join(f"  let x = stage{stage} x in\n" for stage in stages)
    return f"{definitions}let main () =\n  let x = 0 in\n{calls}  assume (x > 0)\n"


def scale() -> None:
    table(
        "Large systems, automata and programs",
        "task",
        "configurations",
        "time",
        "memory",
    )
    compare_inputs("scale/species", "n=10000", "n=100000")
    heads = BENCHMARKS / "scale/heads.task.yaml"
    small, large = (
        check(heads, "--regex", f"t* ((h t*){{{n}}})*") for n in (1000, 10000)
    )
    compare("`heads`, 1,000 → 10,000 automaton states", small, large)
    with tempfile.TemporaryDirectory() as folder:
        runs = []
        for lines in (500, 5000):
            program = Path(folder, f"stages{lines}.ml")
            program.write_text(long_program(lines))
            runs.append(check(program, "--ltlf", "G (fail -> X ok)"))
    compare("a program of 500 → 5,000 lines", *runs)


def write_project(folder: Path, files: int) -> Path:
    """A chain of modules, each with an interface, a record and a functor's application."""
    folder.mkdir()
    (folder / "stage0.ml").write_text("let run x = x\n")
    for stage in range(1, files):
        (folder / f"stage{stage}.mli").write_text("val run : int -> int\n")
        (folder / f"stage{stage}.ml").write_text(
            "module Wrap (N : sig val n : int end) = struct let at x = x mod N.n end\n"
            "module Three = Wrap (struct let n = 3 end)\n"
            "type t = { mutable tries : int }\n"
            "let run x =\n"
            "  let t = { tries = 0 } in\n"
            "  while t.tries < 2 && flip 0.1 do t.tries <- t.tries + 1 done;\n"
            f"  Stage{stage - 1}.run (Three.at (x + t.tries))\n"
        )
    program = folder / "main.ml"
    program.write_text(f"let main () = assume (Stage{files - 1}.run 0 > 0)\n")
    return program


def ordinary() -> None:
    table("Ten times the files or updates", "task", "configurations", "time", "memory")
    with tempfile.TemporaryDirectory() as folder:
        runs = [check(write_project(Path(folder, str(n)), n)) for n in (100, 1000)]
    compare("a project of 100 → 1,000 files", *runs)
    compare_inputs("scale/updates", "n=100000", "n=1000000")


def small() -> None:
    table("Small tasks", "tasks", "median", "slowest")
    finite = [
        task
        for task in sorted(BENCHMARKS.glob("*/*.task.yaml"))
        if "# kind: finite" in task.read_text()
    ]
    folders = ("ocaml", "everyday")
    for name, is_ordinary in (("finite", False), ("in ordinary OCaml", True)):
        tasks = [it for it in finite if (it.parent.name in folders) == is_ordinary]
        times = [1000 * check(task).seconds for task in tasks]
        row(
            f"{len(tasks)} {name}",
            f"{statistics.median(times):.1f} ms",
            f"{max(times):.1f} ms",
        )


def bench(tasks: list[Path], *flags: str) -> list[dict[str, Any]]:
    """The results of `tracebound bench`, none of which may be wrong."""
    with tempfile.TemporaryDirectory() as folder:
        results = Path(folder, "results.jsonl")
        command = [str(BINARY), "bench", *flags, f"--results={results}"]
        ended = subprocess.run(
            [*command, *map(str, tasks)],
            cwd=BENCHMARKS,
            check=False,
            capture_output=True,
            text=True,
        )
        if ended.returncode != 0:
            sys.exit(f"{' '.join(command)} has failed:\n{ended.stdout}{ended.stderr}")
        lines = map(json.loads, results.read_text().splitlines())
        return [line for line in lines if line["type"] == "result"]


def tasks_with_scripts() -> list[Path]:
    """Those of the suite for which `emit chc` writes a script."""
    tasks: list[Path] = []
    for name in SUITE:
        with tempfile.TemporaryDirectory() as scripts:
            emit = [str(BINARY), "emit", "chc", str(BENCHMARKS / name), "-o", scripts]
            subprocess.run(emit, check=True, capture_output=True)
            tasks += (
                BENCHMARKS / name / script.with_suffix(".task.yaml").name
                for script in Path(scripts).glob("*.smt2")
            )
    return sorted(tasks)


def solvers() -> None:
    """A claim is proved by the solver's model, and refuted by a run found after its `unsat`."""
    tasks, flags = tasks_with_scripts(), ("--solver-only", f"--timeout={SOLVER_SECONDS}")
    results = {
        solver: bench(tasks, f"--solver={solver}", *flags)
        for solver in ("spacer", "eldarica")
    }
    columns = [f"{name} {does}" for name in results for does in ("proves", "refutes")]
    table(f"Each solver alone, in {SOLVER_SECONDS} s", "query", "tasks", *columns)
    for query in ("probability", "reward", "exists", "asserts", "max-reward"):
        counts = []
        for solver, runs in results.items():
            asked = [run for run in runs if run["query"] == query]
            solved = [run for run in asked if run["outcome"] == "solved"]
            counts.append(sum(run["decided_by"]["upper"] == solver for run in solved))
            counts.append(sum(run["decided_by"]["lower"] is not None for run in solved))
        row(f"`{query}`", str(len(asked)), *map(str, counts))


def portfolio() -> None:
    """What `auto` misses in a short limit, no engine should solve in a quarter of it."""
    table("The portfolio", "limit", "tasks", "`auto` solves", "only one engine solves")
    folders = [*SUITE, "functional", "scheduler", "endless"]
    runs = bench([BENCHMARKS / name for name in folders], f"--timeout={AUTO_SECONDS}")
    missed = [run["task"] for run in runs if run["outcome"] != "solved"]
    files = [BENCHMARKS / f"{name}.task.yaml" for name in missed]
    flags = ("--engine=explore,chc,cegis", f"--timeout={AUTO_SECONDS / 4}")
    alone = bench(files, *flags) if files else []
    found = sorted({run["task"] for run in alone if run["outcome"] == "solved"})
    solved = str(len(runs) - len(missed))
    row(f"{AUTO_SECONDS} s", str(len(runs)), solved, ", ".join(found) or "none")


def main() -> None:
    # Storm comes last: a child's peak memory counts its parent's at the time of the fork.
    parts: list[Callable[[], None]] = [small, growth, capacity, scale, ordinary]
    parts += [solvers, portfolio, storm]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--only", choices=[part.__name__ for part in parts], help="run one part"
    )
    only = parser.parse_args().only
    for part in parts:
        if only in (None, part.__name__):
            part()


if __name__ == "__main__":
    main()
