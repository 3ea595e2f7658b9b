"""Runs clang-format and clang-tidy on C++, and flake8 and mypy on Python: lint.py BUILD_FOLDER JOBS [FILE...].

A file that passed clang-tidy is skipped until it, a project header that it includes, its flags or
the checks change. The record is kept by content in the user's cache, so fresh clones share it.
"""

import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

TOP = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "ifrk-lint"
ROOTS = [TOP / "include", TOP / "source", TOP / "tests"]
INCLUDE = re.compile(r'^#include [<"]([^">]+)[">]', re.MULTILINE)
# Patterns for mypy. The Python files that none matches have no annotations, and get flake8 alone.
ANNOTATED = [".ci/*.py", "source/python/ifrk/*.py*", "tests/python/*.py", "tests/benchmark/implicit.py",
             "tests/benchmark/small_runs.py", "tests/data/writers/*.py", "tests/output/*.py", "doc/porous.py"]


def python_files() -> list[Path]:
    folders = ROOTS + [TOP / "doc", TOP / ".ci"]
    return sorted(path for folder in folders for path in folder.rglob("*") if path.suffix in (".py", ".pyi"))


def code_files() -> list[Path]:
    folders = ROOTS + [TOP / "doc"]
    found = (path for folder in folders for path in folder.rglob("*") if path.suffix in (".h", ".cc"))
    return sorted(path for path in found if "CMakeFiles" not in path.parts)


def with_headers(path: Path, seen: set[Path]) -> set[Path]:
    seen.add(path)
    for name in INCLUDE.findall(path.read_text()):
        for header in (root / name for root in [path.parent] + ROOTS):
            if header.is_file() and header not in seen:
                with_headers(header, seen)
    return seen


def read_flags(build: Path) -> dict[Path, list[str]]:
    flags = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])[1:]
        # The -f options are GCC's tuning, which clang does not know.
        flags[Path(entry["file"])] = [w for w in words[: words.index("-o")] if not w.startswith("-f")]
    return flags


def tidy(path: Path, flags: list[str], configuration: bytes) -> bool:
    digest = hashlib.sha256(configuration + " ".join(flags).replace(str(TOP), "").encode())
    for part in sorted(with_headers(path, set())):
        digest.update(part.read_bytes())
    record = CACHE / digest.hexdigest()
    if record.exists():
        return True
    result = subprocess.run(["clang-tidy", "--quiet", str(path), "--", *flags, "-Wno-error"],
                            capture_output=True, text=True)
    if result.returncode != 0:
        print(result.stdout or result.stderr, flush=True)
        return False
    record.touch()
    return True


def check_python(files: list[Path]) -> bool:
    annotated = [path for pattern in ANNOTATED for path in TOP.glob(pattern) if path in files]
    commands = [(["flake8"], files), (["mypy", "--cache-dir", str(CACHE / "mypy")], annotated)]
    passed = [subprocess.run([sys.executable, "-m", *command, *paths], cwd=TOP).returncode == 0
              for command, paths in commands if paths]
    print(f"flake8 and mypy: {'clean' if all(passed) else 'FAILED'}")
    return all(passed)


def check_cpp(build: Path, jobs: int, files: list[Path]) -> bool:
    formatted = subprocess.run(["clang-format", "--dry-run", "--Werror", *files]).returncode == 0
    CACHE.mkdir(parents=True, exist_ok=True)
    flags = read_flags(build)
    # Fuzzers and the manual's projects are built elsewhere, with the library's own headers.
    fallback = flags[TOP / "source/text/text.cc"] + [f"-I{TOP / 'tests'}"]
    version = subprocess.check_output(["clang-tidy", "--version"]).split(b"Default")[0]
    configuration = (TOP / ".clang-tidy").read_bytes() + version
    sources = [path for path in files if path.suffix == ".cc"]
    with ThreadPoolExecutor(jobs) as pool:
        passed = list(pool.map(lambda path: tidy(path, flags.get(path, fallback), configuration), sources))
    print(f"clang-format: {'clean' if formatted else 'FAILED'}; clang-tidy: {sum(passed)} of {len(sources)} files clean")
    return formatted and all(passed)


def main(build: Path, jobs: int, files: list[Path]) -> int:
    cpp = [path for path in files if path.suffix in (".h", ".cc")]
    python = [path for path in files if path not in cpp]
    passed = [not python or check_python(python), not cpp or check_cpp(build, jobs, cpp)]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    named = [Path(name).resolve() for name in sys.argv[3:]]
    sys.exit(main(Path(sys.argv[1]), int(sys.argv[2]), named or code_files() + python_files()))
