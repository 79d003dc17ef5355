"""Compiling LaTeX, for tests that skip without it."""

import re
import shutil
import subprocess

import pytest

TROUBLE = re.compile(r"^(?:!|Overfull|Missing character|(?:LaTeX|Package \w+) Warning).*", re.M)


def compiled(folder, with_references=False):
    """The text of `paper.pdf`. An error, a warning or an overfull box fails the test."""
    programs = ("pdflatex", "bibtex", "pdftotext")
    if not all(map(shutil.which, programs)):
        pytest.skip(f"{', '.join(programs)} are not all on PATH")

    def run(*command):
        options = {"cwd": folder, "capture_output": True, "text": True, "errors": "replace"}
        return subprocess.run(command, **options)

    latex = ("pdflatex", "-interaction=batchmode", "-no-shell-escape")
    run(*latex, "-draftmode", "paper")
    if with_references:
        bibtex = run("bibtex", "paper")
        assert bibtex.returncode == 0 and "Warning" not in bibtex.stdout, bibtex.stdout
    for _ in range(3):
        status = run(*latex, "paper").returncode
        if "Rerun" not in (log := (folder / "paper.log").read_text(errors="replace")):
            break
    assert status == 0 and not TROUBLE.search(log), TROUBLE.findall(log)
    return run("pdftotext", "-layout", "paper.pdf", "-").stdout


def compiled_alone(folder, packages, body):
    """The same for `body` in LaTeX's plain article."""
    folder.mkdir(exist_ok=True)
    preamble = rf"\documentclass{{article}}{packages}\begin{{document}}"
    (folder / "paper.tex").write_text(f"{preamble}\n{body}\n\\end{{document}}\n", "utf-8")
    return compiled(folder)
