"""pip, with the system's own packages and no network. It packs the library that make has built."""
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import padewave
from decks import line

LIBRARY = Path(os.environ["BUILD"], "python/padewave/libpadewave.so")
ENVIRONMENT = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "MAKEFLAGS")}
ENVIRONMENT["MAKE"] = f"make --assume-old='{LIBRARY}'"
OFFLINE = "--no-build-isolation", "--no-index", "--no-cache-dir", "--disable-pip-version-check"
SOLVE = f"import padewave as p; print(p.__file__, p.__version__, p.run({line()}).traces.max().round(2))"


def execute(*command: object, fails: bool = False) -> str:
    done = subprocess.run(list(map(str, command)), env=ENVIRONMENT, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True)
    assert bool(done.returncode) == fails, done.stdout
    return done.stdout


def prepare(folder: str) -> tuple[Path, Path]:
    """A copy of what packaging needs of the checkout, and the interpreter of a new environment."""
    source = Path(folder, "source")
    for name in "include", "packaging", "python", "scripts", "src/ranks":
        shutil.copytree(name, source / name, symlinks=True)
    for name in "Makefile", "MANIFEST.in", "packages.txt", "pyproject.toml", "setup.py", ".gitignore":
        shutil.copy(name, source)
    execute(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", Path(folder, "venv"))
    return source, Path(folder, "venv/bin/python")


def check_installed(python: Path) -> Path:
    path, version, peak = execute(python, "-c", SOLVE).split()
    assert Path(path).is_relative_to(python.parents[1]) and Path(path).with_name("py.typed").exists()
    assert version == padewave.__version__ and peak == "0.5"
    return Path(path).parent


def test_a_wheel_of_the_checkout_installs_and_names_a_library_that_it_lacks() -> None:
    with tempfile.TemporaryDirectory() as folder:
        source, python = prepare(folder)
        execute(python, "-m", "pip", "wheel", *OFFLINE, "--no-deps", "-w", folder, source)
        shutil.rmtree(source)
        wheel, = Path(folder).glob(f"padewave-{padewave.__version__}-*-linux_*.whl")
        execute(python, "-m", "pip", "install", *OFFLINE, wheel)
        library = check_installed(python) / LIBRARY.name
        library.write_bytes(library.read_bytes().replace(b"libmuparser.so", b"libnoparser.so"))
        message = execute(python, "-c", SOLVE, fails=True)
    assert "system library that is missing" in message and "libnoparser.so" in message
    assert "apt-get install" in message and "libmuparser-dev" in message


def test_a_git_url_installs() -> None:
    with tempfile.TemporaryDirectory() as folder:
        source, python = prepare(folder)
        git = "git", "-C", source, "-c", "user.name=test", "-c", "user.email=test", "-c", "commit.gpgsign=no"
        for arguments in ["init"], ["add", "."], ["commit", "-m", "Add the package"]:
            execute(*git, *arguments)
        execute(python, "-m", "pip", "install", *OFFLINE, f"git+{source.as_uri()}")
        check_installed(python)


def test_a_build_names_the_package_that_it_lacks() -> None:
    with tempfile.TemporaryDirectory() as folder:
        source, python = prepare(folder)
        (source / "packages.txt").write_text("build libabsent-dev absent.h\n")
        message = execute(python, "-m", "pip", "install", *OFFLINE, source, fails=True)
    assert "Not found: absent.h, which Debian has in libabsent-dev" in message
    assert "system libraries named above are missing" in message
