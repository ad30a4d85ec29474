"""run.py's setup, with pip and venv replaced by a recorder."""

import importlib.util
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture
def run(tmp_path, monkeypatch):
    for name in ("run.py", "requirements.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    spec = importlib.util.spec_from_file_location("run", tmp_path / "run.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.calls, module.broken = [], None

    def call(command, **_):
        module.calls.append(command[2])
        module.PYTHON.parent.mkdir(parents=True, exist_ok=True)
        module.PYTHON.touch()
        return int(command[2] == module.broken)

    monkeypatch.setattr(module.subprocess, "call", call)
    return module


def test_a_second_start_installs_nothing(run):
    run.set_up()
    run.set_up()
    assert run.calls == ["venv", "pip", "pip"]


def test_an_unfinished_install_is_redone(run):
    run.broken = "pip"
    with pytest.raises(SystemExit, match="network"):
        run.set_up()
    run.broken = None
    run.set_up()
    assert run.calls == ["venv", "pip", "venv", "pip", "pip"]


def test_new_pins_are_installed_into_the_same_environment(run):
    run.set_up()
    (run.ROOT / "requirements.txt").write_text("numpy==2.0.0\n")
    run.set_up()
    assert run.calls == ["venv", "pip", "pip", "pip", "pip"]


def test_a_missing_prerequisite_gets_a_plain_message(run, monkeypatch):
    run.broken = "venv"
    with pytest.raises(SystemExit, match="python3-venv"):
        run.set_up()
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match=r"3\.11 or later"):
        patch.setattr(run.sys, "version_info", (3, 10, 0))
        run.main([])


def test_options_go_to_jupyterlab_and_a_mistyped_command_does_not(run):
    assert run.command_for(["--port=9000"])[-1] == "--port=9000"
    with pytest.raises(SystemExit, match="Unknown command 'tset'"):
        run.command_for(["tset"])
