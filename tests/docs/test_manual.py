"""The manual's commands and snippets run, its links lead somewhere, and its reference is true."""

import re
import shlex
import sys
import types
from pathlib import Path

import pytest

from beltsim.cli import main
from docs.make_reference import PAGE, reference

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
FILE_NAME = re.compile(r"# (\S+\.\w+)\n")
COMMAND = re.compile(r"^beltsim (.*)", re.MULTILINE)


def has_examples(page):
    return any(language in ("sh", "python") for language, _ in BLOCK.findall(page.read_text()))


@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    """A block that begins with `# NAME.ext` is a file for the blocks after it."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    script = types.ModuleType("example")
    monkeypatch.setitem(sys.modules, "example", script)
    for language, text in BLOCK.findall(page.read_text()):
        if named := FILE_NAME.match(text):
            Path(named[1]).write_text(text[named.end() :])
        elif language == "python":
            exec(compile(text, page.name, "exec"), vars(script))
        elif language == "sh":
            for line in COMMAND.findall(text.replace("\\\n", " ")):
                with pytest.raises(SystemExit) as ended:
                    main(shlex.split(line, comments=True))
                assert ended.value.code == (3 if "# exits with 3" in line else 0), line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
            assert anchor in slugs


def test_the_readme_lists_every_page():
    assert [
        page.name for page in PAGES[1:] if f"docs/{page.name}" not in PAGES[0].read_text()
    ] == []


def test_the_reference_matches_the_code():
    assert PAGE.read_text(encoding="utf-8") == reference(), "run `make reference`"
