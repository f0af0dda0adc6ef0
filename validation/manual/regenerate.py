"""Usage: regenerate.py [NAME...]

Rewrites the tutorial's output and pictures, the method's figure and the gallery; or only those named."""
import ast
import json
import re
import resource
import shutil
import sys
import tempfile
from pathlib import Path

from PIL import Image  # type: ignore[import]

import method_figure
from pages import PICTURE, ROOT, examples, replay, shell

DOCS = ROOT / "docs"
# An example is shown by the first picture that its comments name, or else by the first of these.
FAVOURITES = ["far_field.png", "transmission_loss.png", "peak.png", "field.png", "traces.png", "*.png"]
INTRODUCTION = """# Gallery

Every example in `examples/`, with one of the pictures that it makes. To try one:

```sh
padewave run examples/first.yaml     # the results are in first.out
```

Each time is the processor time of one whole run on one thread, with its pictures. The processor was an
{processor}. `make manual` writes this page from the examples themselves.
"""


def shrink(source: Path, copy: Path, width: int) -> None:
    picture = Image.open(source).convert("RGB")
    picture.thumbnail((width, width), Image.Resampling.LANCZOS)
    copy.parent.mkdir(parents=True, exist_ok=True)
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1).save(copy, optimize=True)


def redo_tutorial(folder: Path) -> None:
    page = replay((DOCS / "tutorial.md").read_text(), folder)
    for picture in PICTURE.finditer(page):
        shrink(folder / picture["source"], DOCS / picture["copy"], 720)
    (DOCS / "tutorial.md").write_text(page)


def time_command(command: str, folder: Path) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(shell(command, folder), end="", flush=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def choose_picture(text: str, folder: Path) -> Path:
    named = re.findall(r"[\w/]+\.png", " ".join(re.findall(r"#.*", text)))
    for pattern in named + FAVOURITES:
        if found := sorted(folder.rglob(pattern)):
            return found[0]
    raise RuntimeError(f"there is no picture in {folder}")


def describe_example(example: Path, folder: Path) -> str:
    """Runs the copy of an example that is in `folder`, and gives its section of the gallery."""
    text, link = example.read_text(), f"[{example.name}](../examples/{example.name})"
    if example.suffix == ".py":
        results = folder / f"{example.stem}.out"
        results.mkdir()
        seconds = time_command(f"python3 ../{example.name}", results)
        about, size, listing = (ast.get_docstring(ast.parse(text)) or "").split("\n\n")[0], "", ""
    else:
        seconds = time_command(f"padewave run {example.name} --quiet", folder)
        results = folder / f"{example.stem}.out"
        summary = json.loads((results / "summary.json").read_text())
        size = f", on {summary['unknowns']:,} unknowns"
        if summary.get("steps", 0) > 1:
            size += f" with {summary['steps']:,} steps of `{summary['scheme']}`"
        heading = re.findall(r"\A(?:#.*\n)*", text)[0]
        about = re.sub(r"^# ?", "", heading, flags=re.MULTILINE).replace("\n    ", "\n\n    ").strip()
        about = re.sub(r"^(    .*)\n(?=\S)", r"\1\n\n", about, flags=re.MULTILINE)
        listing = f"\n```yaml\n{text.removeprefix(heading)}```\n"
    source, copy = choose_picture(text, results), f"figures/gallery/{example.stem}.png"
    shrink(source, DOCS / copy, 560 if listing else 720)
    return (f'## {example.stem}\n\n{about}\n\n![{example.stem}]({copy} "{source.relative_to(folder)}")\n\n'
            f"{link} takes {seconds:.{1 if seconds < 10 else 0}f} s{size}.\n{listing}")


def redo_gallery(names: list[str], folder: Path) -> None:
    page = DOCS / "gallery.md"
    old = re.findall(r"^## (\w+)(\n.*?)(?=\n## |\Z)", page.read_text() if page.exists() else "", re.M | re.S)
    sections = {name: f"## {name}{body}" for name, body in old}
    shutil.copytree(ROOT / "examples", folder, ignore=shutil.ignore_patterns("*.out"))
    for example in examples():
        if not names or example.stem in names:
            print("run  ", example.name, flush=True)
            sections[example.stem] = describe_example(example, folder)
    kept = [example.stem for example in examples() if example.stem in sections]
    for picture in (DOCS / "figures/gallery").iterdir():
        if picture.stem not in kept:
            picture.unlink()
    processor = re.findall(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    index = ", ".join(f"[{name}](#{name})" for name in kept)
    page.write_text("\n".join([INTRODUCTION.format(processor=(processor + ["unknown one"])[0]), index + ".\n",
                               *(sections[name] for name in kept)]))


def main(names: list[str]) -> None:
    if unknown := set(names) - {"tutorial", "method", *(example.stem for example in examples())}:
        sys.exit(f"There is no example named {', '.join(sorted(unknown))}.")
    with tempfile.TemporaryDirectory() as scratch:
        if not names or "tutorial" in names:
            redo_tutorial(Path(scratch))
        if not names or "method" in names:
            method_figure.draw(Path(scratch, "method.png"))
            shrink(Path(scratch, "method.png"), DOCS / "figures/method.png", 1100)
        if not names or set(names) - {"tutorial", "method"}:
            redo_gallery(names, Path(scratch, "examples"))


if __name__ == "__main__":
    main(sys.argv[1:])
