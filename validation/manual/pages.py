"""Reads the manual's code blocks, and runs them as a reader would."""
import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("BUILD", ROOT / "build"))
BLOCK = re.compile(r"^```(?P<language>\w*)\n(?P<text>.*?)^```$", re.MULTILINE | re.DOTALL)
# The title of a picture that a command makes is the file that it comes from.
PICTURE = re.compile(r'!\[[^]]*\]\((?P<copy>\S+) "(?P<source>[^"]+)"\)')


def shell(command: str, folder: Path) -> str:
    """What a terminal is left showing, on one thread. Only a command marked `# fails` may, and must, fail."""
    path = os.pathsep.join([str(BUILD), str(Path(sys.executable).parent), os.environ["PATH"]])
    settings = {"PATH": path, "PYTHONPATH": str(BUILD / "python"), "OMP_NUM_THREADS": "1",
                "OPENBLAS_NUM_THREADS": "1", "MPLBACKEND": "agg", "PYTHONUNBUFFERED": "1"}
    done = subprocess.run(command, shell=True, cwd=folder, env=os.environ | settings, text=True,
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode != (2 if command.endswith("# fails") else 0):
        raise RuntimeError(f"'{command}' ended with status {done.returncode}:\n{done.stdout}")
    return re.sub(r"^ *\d+%.*\n", "", done.stdout, flags=re.MULTILINE)


def replay(page: str, folder: Path) -> str:
    """Saves each block that opens with `# FILE`, and runs the lines after `$` in `console` blocks.

    Returns the page with their output."""
    def act(block: re.Match[str]) -> str:
        if name := re.match(r"# (\w+\.\w+)\n", block["text"]):
            (folder / name[1]).write_text(block["text"])
        if block["language"] != "console":
            return block[0]
        commands = re.findall(r"^\$ (.*)", block["text"], re.MULTILINE)
        return "```console\n" + "".join(f"$ {line}\n{shell(line, folder)}" for line in commands) + "```"
    return BLOCK.sub(act, page)


def examples() -> list[Path]:
    """The decks, and the scripts that solve something."""
    files = sorted((ROOT / "examples").iterdir())
    return [file for file in files
            if file.suffix == ".yaml" or (file.suffix == ".py" and "import padewave" in file.read_text())]
