"""What the tool asks a user to run pastes into a POSIX shell and into cmd.exe."""

import ast
import re
from pathlib import Path

from hartool.host.cli.console import command_line

ROOT = Path(__file__).parents[3]
SINGLE_QUOTED = re.compile(
    r"(?:pip install|hartool [a-z]+|pyocd|arduino-cli) [^`\n]*?(?<= )'[^' ][^']*'(?=$|[ `])", re.MULTILINE
)


def test_no_command_in_a_message_or_a_page_has_single_quotes():
    sources = [
        file
        for folder in ("core", "train", "quantize", "codegen", "host")
        for file in (ROOT / folder).rglob("*.py")
    ]
    texts = [
        node.value
        for file in sources
        for node in ast.walk(ast.parse(file.read_text("utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    ]
    texts += [page.read_text("utf-8") for page in (ROOT / "README.md", *(ROOT / "docs").rglob("*.md"))]
    assert SINGLE_QUOTED.search("Run `pip install 'hartool[flash]'`.")
    assert [found for text in texts for found in SINGLE_QUOTED.findall(text)] == []


def test_the_next_command_is_quoted_for_either_shell():
    words = ["hartool", "bench", r"R&D\model.hartool", "my data\\", "a>b\\"]
    assert command_line(words, windows=True) == r'hartool bench "R&D\model.hartool" "my data\\" "a>b\\"'
    assert command_line(words[:3], windows=False) == r"hartool bench 'R&D\model.hartool'"
