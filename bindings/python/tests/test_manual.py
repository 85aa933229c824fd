"""The examples in the manual run, and print what their comments say."""

import re
from pathlib import Path

import pytest

TOP = Path(__file__).parents[3]
MANUAL = [TOP / "README.md", *TOP.glob("docs/*.md")]
PAGES = [page for page in MANUAL if "```python" in page.read_text()]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_print_what_they_say(page, capsys):
    code = "".join(re.findall(r"```python\n(.*?)```", page.read_text(), flags=re.DOTALL))
    exec(code, {})
    said = re.findall(r"^print\(.*  # (.*)$", code, flags=re.MULTILINE)
    assert said and capsys.readouterr().out.splitlines() == said
