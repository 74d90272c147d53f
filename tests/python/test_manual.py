# SPDX-License-Identifier: GPL-2.0
"""The examples of Documentation/python.md. A comment after print() is what it prints."""
import re


def test_the_examples_print_what_they_say(top, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = "".join(re.findall(r"```python\n(.*?)```", (top / "Documentation/python.md").read_text(), re.DOTALL))
    exec(source, {})
    printed = capsys.readouterr().out.splitlines()
    assert len(printed) > 5 and printed == re.findall(r"print\(.*  # (.*)", source)
