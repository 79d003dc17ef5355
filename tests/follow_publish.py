"""Follows docs/publish.md, and then the README of its bundle in a new virtual environment.

    python tests/follow_publish.py

It needs `cropcopula` on the PATH, pdflatex, and a package index. It imports only the standard
library, so it can test an installed wheel, as `.ci/wheel` has it do.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"
BLOCK = r"```(sh|diff)\n(.*?)```"


def steps():
    """Each block of the page as its kind and its text."""
    return re.findall(BLOCK, (DOCS / "publish.md").read_text("utf-8"), re.DOTALL)


def save_the_two_files(folder):
    page = (DOCS / "add-your-region.md").read_text("utf-8")
    for name, text in re.findall(r"<!-- file: data/(\S+) -->\n```\w+\n(.*?)```", page, re.DOTALL):
        (folder / name).write_text(text, "utf-8")


def edit(config, diff):
    lines = diff.splitlines(keepends=True)
    old, new = ("".join(line[1:] for line in lines if line[0] != sign) for sign in "+-")
    text = config.read_text("utf-8")
    assert text.count(old) == 1, f"{config} should hold this once:\n{old}"
    config.write_text(text.replace(old, new), "utf-8")


def shell(commands, folder, env=None):
    options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    done = subprocess.run(["bash", "-ec", commands], cwd=folder, env=env, text=True, **options)
    assert done.returncode == 0, f"{commands}\n{done.stdout}"
    return done.stdout


def as_the_author(folder):
    save_the_two_files(folder)
    for kind, text in steps():
        if kind == "sh":
            shell(text, folder)
        else:
            edit(folder / "thesis/config.yaml", text)
    assert (folder / "thesis/results/rates/paper/paper.pdf").read_bytes().startswith(b"%PDF")
    return folder / "thesis.zip"


def as_the_replicator(folder):
    """With no way to the author's installation. Bytecode would only take time."""
    installed = str(Path(shutil.which("cropcopula")).parent)
    path = [str(Path(sys.base_prefix, "bin")), *os.environ["PATH"].split(os.pathsep)]
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    env |= {"PATH": os.pathsep.join(p for p in path if p != installed), "PIP_COMPILE": "0"}
    ((_, commands),) = re.findall(BLOCK, (folder / "README.md").read_text("utf-8"), re.DOTALL)
    return shell(commands, folder, env).splitlines()[-2:]


def exhibits(results):
    files = [*results.glob("*/tables/*"), *results.glob("*/paper/**/*.tex")]
    return {path.relative_to(results): path.read_bytes() for path in files}


def main():
    with tempfile.TemporaryDirectory() as scratch:
        author, sent = Path(scratch, "author"), Path(scratch, "São João")
        author.mkdir()
        shutil.unpack_archive(as_the_author(author), sent)
        expected = exhibits(author / "thesis/results")
        shutil.rmtree(author)
        verdict = as_the_replicator(sent)
        print(*verdict, sep="\n")
        assert verdict[0].startswith("The two runs have the same") and "row for row" in verdict[1]
        found = exhibits(sent / "results")
        assert Path("rates/paper/paper.tex") in found
        differing = [name for name in found | expected if found.get(name) != expected.get(name)]
        assert not differing, differing
        print(f"Its {len(found)} exported tables and files of the paper are the author's own.")


if __name__ == "__main__":
    main()
