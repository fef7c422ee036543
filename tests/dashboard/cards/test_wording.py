"""Pages name no folder of the server, and send nobody to a shell."""

import ast
import re
from pathlib import Path

import pytest

import loadlens.core
from loadlens.core.model import advice
from loadlens.dashboard.cards.wording import Wording

SHELL = re.compile(r"`loadlens |loadlens (init|build|check) |(?<![\w-])--[a-z]{2,}")
#: What only the command line reaches, and the comments of a drafted workbook.
NEVER_ON_PAGES = {"advice.py", "cluster.py", "files.py"}


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("/srv/loads/a/book.xlsx has no sensor 'x'.", "a/book.xlsx has no sensor 'x'."),
        ("No result file is in /srv/loads.", "No result file is in the served folder."),
        ("/srv/nope does not exist, nor does /srv/loads2/res.", "../nope does not exist, nor does ../loads2/res."),
        ("/mnt/big disk/res/a.outb has gone.", "big disk/res/a.outb has gone."),
        ("kN/srv/loads and 1/srv are no paths.", "kN/srv/loads and 1/srv are no paths."),
        (f"Load has no value. {advice.SEE_FINDINGS}", "Load has no value. The Quality page says why."),
    ],
)
def test_a_message_on_a_page(message, shown):
    assert Wording(Path("/srv/loads"), [Path("/mnt/big disk")]).text(message) == shown


def test_the_command_lines_report_keeps_its_messages():
    message = f"/srv/loads/book.xlsx is odd. {advice.SEE_FINDINGS}"
    assert Wording(Path()).text(message) == message


def test_the_core_takes_all_advice_on_commands_from_one_place():
    found = []
    for file in Path(loadlens.core.__file__).parent.rglob("*.py"):
        tree = ast.parse(file.read_text(encoding="utf-8"))
        docstrings = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        texts = [node.value for node in ast.walk(tree) if isinstance(node, ast.Constant) and id(node) not in docstrings]
        if file.name not in NEVER_ON_PAGES:
            found += [(file.name, text) for text in texts if isinstance(text, str) and SHELL.search(text)]
    assert found == []
