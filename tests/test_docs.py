"""The examples in the README and the manual run, page by page, each page in an empty folder.

A block whose first line is a comment with a file's name is written to that file. Other Python blocks run, and so
do the lines of console blocks that start with "$ reliab". Figures shown under such a line must be in its output.
"""

import importlib
import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
EACH_PAGE = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


@EACH_PAGE
def test_examples_run(page, cli):
    names = {"__name__": "example"}
    for language, code in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M):
        if file := re.match(r"# ([\w-]+\.\w+)\n", code):
            Path(file[1]).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(compile(code, str(page), "exec"), names)
        elif language == "console":
            for command, shown in re.findall(r"^\$ reliab (.*)\n((?:(?!\$).*\n)*)", code.replace("\\\n", ""), re.M):
                outcome = cli(*shlex.split(command, comments=True))
                assert outcome.status == 0, f"{command}: {outcome.err}{outcome.out}"
                for figure in re.findall(r"\d\.\d+e[-+]\d+", shown):
                    assert figure in outcome.out + outcome.err, f"{command} no longer prints {figure}:\n{outcome.out}"


@EACH_PAGE
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("module", ["reliab", "reliab.water.loads_in_time"])
def test_the_reference_has_every_name_of_a_module_that_it_lists_by_name(module):
    pages = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs" / "api").glob("*.md"))
    listed = set(re.findall(r"^::: reliab\S*\.(\w+)$", pages, re.M))
    assert set(importlib.import_module(module).__all__) <= listed
