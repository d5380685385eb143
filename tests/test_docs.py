"""The manual's links, commands and examples are true."""

import importlib
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import typer.main

from ballast_console._main import _app
from ballast_core._files import ScenarioFile, VesselFile

ROOT = Path(__file__).parents[1]
PAGES = {
    path: path.read_text("utf-8") for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
}
COMMANDS = typer.main.get_command(_app([]))
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page], re.M | re.S)


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", PAGES[page]):
        path = (page.parent / target).resolve() if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", PAGES[path].lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in titles]


@each_page
def test_commands_and_their_options_exist(page):
    text = "".join(blocks(page, "sh")).replace("\\\n", " ")
    for line in re.findall(r"^craneballast (.*)", text, re.M):
        command, words = COMMANDS, shlex.split(line, comments=True)
        while hasattr(command, "commands"):
            command = command.commands[words.pop(0)]
        known = {name for each in command.params for name in (*each.opts, *each.secondary_opts)}
        assert {word for word in words if word.startswith("--")} <= known, line


def test_the_python_examples_run_and_the_public_names_are_those_listed():
    page = ROOT / "docs" / "interfaces.md"
    for code in blocks(page, "python"):
        done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
        assert done.stdout.splitlines()[-1].startswith("True"), done.stderr
    for module, names in re.findall(r"^\| `(ballast_.*?)` \|(.*)", PAGES[page], re.M):
        assert set(re.findall(r"`(\w+)`", names)) == set(importlib.import_module(module).__all__)


def test_the_readme_lists_every_page():
    listed = re.findall(r"\| \[.*?\]\((docs/.*?)\)", PAGES[ROOT / "README.md"])
    assert sorted(ROOT / each for each in listed) == sorted(ROOT.glob("docs/*.md"))


def options_of(command):
    own = {name for each in command.params for name in (*each.opts, *each.secondary_opts)}
    return own.union(*map(options_of, getattr(command, "commands", {}).values()))


@each_page
def test_options_that_the_text_names_exist(page):
    of_the_setup_script = {"--listen", "--name", "--certificates"}
    named = set(re.findall(r"`(?:[a-z]+ )?(--[a-z][\w-]*)", PAGES[page]))
    assert named <= options_of(COMMANDS) | of_the_setup_script | {"--help"}


@pytest.mark.parametrize("file", [VesselFile, ScenarioFile])
def test_every_key_is_in_the_manual_and_the_required_ones_are_bold(file):
    manual = "\n".join(text for path, text in PAGES.items() if path.name != "tutorial.md")
    words = set(re.findall(r"\w+", manual))
    bold = set(re.findall(r"\*\*`[\[\w.]*?(\w+)\]*`\*\*", manual))
    schema = file.model_json_schema()
    tables = [schema, *schema["$defs"].values()]
    assert {key for table in tables for key in table.get("properties", ())} <= words
    assert {key for table in tables for key in table.get("required", ())} <= bold


def test_the_architecture_names_every_folder():
    text = PAGES[ROOT / "docs" / "architecture.md"]
    folders = {face.parent.name for face in ROOT.glob("*/ballast_*/**/__init__.py")}
    assert {name for name in folders if f"{name}/" not in text} == set()
