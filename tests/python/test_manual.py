"""The manual's decks, scripts, commands and links work."""
import contextlib
import re
import sys
import tempfile
from pathlib import Path
from typing import Iterator

import h5py  # type: ignore[import]
import numpy

from decks import check
from padewave._solver import read_problem

sys.path.append(str(Path(__file__).resolve().parents[2] / "validation/manual"))
from pages import BLOCK, BUILD, PICTURE, ROOT, examples, replay, shell  # noqa: E402

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These add what a fragment of a deck leaves out.
NEEDED = {"mesh|system": "mesh: {box: {from: [0, 0], to: [1, 1]}}\n", "time": "time: {end: 1}\n",
          "receivers": "receivers: {at: [0, 0]}\n"}


def blocks(language: str) -> Iterator[tuple[str, str]]:
    """With their places. The tutorial is run as a whole, and the gallery repeats the examples."""
    for page in (page for page in PAGES if page.stem not in ("tutorial", "gallery")):
        text = page.read_text()
        for block in (block for block in BLOCK.finditer(text) if block["language"] == language):
            yield f"{page.name}:{text.count(chr(10), 0, block.start()) + 1}", block["text"]


@contextlib.contextmanager
def workplace(place: str) -> Iterator[Path]:
    """An empty folder, but for the examples' files; failures in it name `place`."""
    with tempfile.TemporaryDirectory() as folder:
        for file in [ROOT / "examples", *(ROOT / "examples").iterdir()]:
            Path(folder, file.name).symlink_to(file)
        try:
            yield Path(folder)
        except Exception as failure:
            raise AssertionError(f"{place}: {failure}") from None


def make_up(path: Path, deck: str) -> None:
    """A file of the kind that its name suggests, for a deck that reads the user's own."""
    path.parent.mkdir(exist_ok=True)
    grid = 1.0 + (numpy.arange(48).reshape(6, 8) > 20)
    if path.suffix == ".npy":
        numpy.save(path, grid)
    elif path.suffix == ".h5":
        with h5py.File(path, "w") as file:
            file[re.findall(r"dataset: (\w+)", deck)[0]] = grid
    elif path.suffix == ".png":
        path.write_bytes((ROOT / "tests/fuzz/seeds/png/grey.png").read_bytes())
    elif path.suffix == ".sgy":
        path.write_bytes((ROOT / "tests/fuzz/seeds/grid/traces.sgy").read_bytes())
    elif path.suffix == ".mtx":
        path.write_text("%%MatrixMarket matrix array real general\n1 1\n1\n")
    elif path.name == "traces.csv":
        path.write_text("t,ring\n0,0\n1,1\n2,0\n")
    elif "impedance" in deck:
        path.write_text("100,800,0\n200,800,0\n")
    else:
        path.write_text("x,y\n0,0\n1,0\n2,1\n")


def test_the_tutorial_runs_and_makes_its_pictures() -> None:
    page = (ROOT / "docs/tutorial.md").read_text()
    with workplace("tutorial.md") as folder:
        replayed = replay(page, folder)
        assert all((folder / picture["source"]).exists() for picture in PICTURE.finditer(page))
    check.assertEqual(replayed.count("warning:"), page.count("warning:"), replayed)
    assert float(re.findall(r"measured  an error of (\S+)", replayed)[0]) < 1e-3


def test_whole_decks_are_planned_and_fragments_are_read() -> None:
    for place, deck in blocks("yaml"):
        with workplace(place) as folder:
            for name in re.findall(r"[\w./]+\.(?:npy|h5|png|sgy|mtx|csv)\b", re.sub("#.*", "", deck)):
                if not (folder / name).exists():
                    make_up(folder / name, deck)
            missing = [keys for keys in NEEDED if not re.search(f"^({keys}):", deck, re.M)]
            (folder / "deck.yaml").write_text(deck + "".join(NEEDED[keys] for keys in missing))
            if missing:
                read_problem(folder / "deck.yaml")
            else:
                shell("padewave check deck.yaml --quiet --set output.pictures=false", folder)


def test_every_example_is_read() -> None:
    for example in examples():
        if example.suffix == ".yaml":
            read_problem(example)


def test_scripts_run_or_if_they_import_nothing_compile() -> None:
    for place, script in blocks("python"):
        with workplace(place) as folder:
            compile(script, place, "exec")
            if re.search("^import ", script, re.M):
                (folder / "script.py").write_text(script)
                shell("python3 -W error::UserWarning script.py", folder)


def test_c_programs_run() -> None:
    library = BUILD / "python/padewave/libpadewave.so"
    for place, program in blocks("c"):
        with workplace(place) as folder:
            (folder / "main.c").write_text(program)
            (folder / "libpadewave.so.0").symlink_to(library)
            shell(f"cc -std=c99 -Wall -Werror -I'{ROOT}/include' main.c '{library}' -lm && "
                  "LD_LIBRARY_PATH=. ./a.out", folder)


def test_commands_name_real_flags_targets_and_examples() -> None:
    rules = "".join(file.read_text() for file in [ROOT / "Makefile", *ROOT.glob("[!b]*/**/*.mk")])
    for place, text in blocks("sh"):
        text = re.sub("#.*", "", text)
        for command, words in re.findall(r"padewave(?:-mpi)? (\w+)(.*)", text):
            usage = shell(f"padewave {command} --help", ROOT)
            for flag in re.findall(r" (--?[a-z][a-z-]*)", words):
                check.assertIn(flag, usage, place)
        for target in " ".join(re.findall(r"^make((?: [a-z-]+)+)", text, re.M)).split():
            check.assertRegex(rules, f"\n{target}:", place)
    for page in PAGES:
        for name in re.findall(r"examples/[\w/.]*\w", page.read_text()):
            assert (ROOT / name).exists(), f"{page.name}: {name}"


def test_links_lead_somewhere_and_the_readme_lists_every_page() -> None:
    broken = []
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)# ]*)#?([^) ]*)", BLOCK.sub("", page.read_text())):
            target = page.parent / path if path else page
            headings = re.findall("^#+ (.*)", target.read_text(), re.M) if anchor and target.exists() else []
            anchors = [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
            if not target.exists() or (anchor and anchor not in anchors):
                broken.append(f"{page.name}: {path}#{anchor}")
    broken += [f"README.md lacks {page.name}" for page in PAGES[1:]
               if f"(docs/{page.name})" not in PAGES[0].read_text()]
    assert not broken, "\n".join(broken)
