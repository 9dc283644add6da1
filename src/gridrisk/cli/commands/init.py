"""`gridrisk init`: makes a study to edit."""

from pathlib import Path
from typing import Annotated

import typer

from gridrisk.cli.files import read_bytes
from gridrisk.cli.output import say
from gridrisk.problems import InputError, Problem, refuse_errors


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of the new study.")],
    example: Annotated[
        str | None, typer.Option("--example", metavar="NAME", help="Copy an example: demo or rbts-bus2.")
    ] = None,
    registers: Annotated[
        list[Path] | None,
        typer.Option(
            "--from", metavar="FILE", help="Copy your own table and propose its mapping. May be repeated."
        ),
    ] = None,
) -> None:
    """Make a study to edit: templates, an example, or a mapping for your files. Nothing is overwritten."""
    from gridrisk.data import copy_example
    from gridrisk.study.mappings.proposal import NOT_READ
    from gridrisk.study.templates import template_files

    if example is not None and registers:
        raise InputError(Problem("bad-option", "give --example or --from, not both"))
    if example is not None:
        copy_example(example, folder)
    elif registers:
        files = _mapped_files(folder, registers)
        _write(folder, files)
        for line in files["study.toml"].decode().splitlines():
            if line.startswith(NOT_READ):
                say(line.removeprefix("# "))
    else:
        _refuse_a_study(folder)
        _write(folder, template_files())
        (folder / "weather").mkdir(exist_ok=True)
    say(f"Made a study in {folder}.")
    if registers:
        say(f"Review the mapping in {folder / 'study.toml'}.")
    say(f'Next: gridrisk check "{folder}", then gridrisk run "{folder}"')


def _mapped_files(folder: Path, registers: list[Path]) -> dict[str, bytes]:
    """The proposed `study.toml`, and a copy of each file that is not in the folder already."""
    from gridrisk.study.mappings.proposal import propose_mapping

    files = {}
    for path in registers:
        if path.name in files:
            raise InputError(Problem("bad-option", "two of the files have this name; rename one", path.name))
        files[path.name] = read_bytes(path)
    copies = {path.name: files[path.name] for path in registers if path.parent.resolve() != folder.resolve()}
    return copies | {"study.toml": propose_mapping(files).encode()}


def _refuse_a_study(folder: Path) -> None:
    """Sample rows must not join the tables of a study that is there under other file names."""
    from gridrisk.study import input_paths

    if folder.is_dir() and (found := [name for name in input_paths(folder) if "/" not in name]):
        message = f"already holds a study ({', '.join(found)}); nothing was written"
        raise InputError(Problem("folder-in-use", message, str(folder)))


def _write(folder: Path, files: dict[str, bytes]) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(Problem("folder-in-use", "this is a file; name a folder", str(folder)))
    taken = [folder / name for name in files if (folder / name).exists()]
    refuse_errors(Problem("file-exists", "already exists; nothing was written", str(path)) for path in taken)
    folder.mkdir(parents=True, exist_ok=True)
    for name, data in files.items():
        with (folder / name).open("xb") as file:
            file.write(data)
