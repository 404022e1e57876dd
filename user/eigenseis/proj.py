"""`Flow`, `Result` and `End`, for an SConstruct: ``from eigenseis.proj import *``.

Where Madagascar is installed this is its own `rsf.proj`, with our programs added.
"""

from typing import Any

import SCons.Errors
import SCons.Script

from eigenseis.flows import reviewing, standalone
from eigenseis.flows.madagascar import stock_module
from eigenseis.flows.record import Files, Record, names
from eigenseis.flows.stages import (
    SCRIPT_FOLDERS,
    Stages,
    before_last,
    needs_whole_line,
    with_bars_hidden,
)

__all__ = ["End", "Flow", "Result"]


_madagascar = stock_module("rsf.proj")
_project: Any = _madagascar.project if _madagascar else standalone.Project()
_env = _project if _madagascar else _project.env
_plain_flow, _stages, _record = _project.Flow, Stages(with_plots=not _madagascar), Record()
_env.AppendENVPath("PYTHONPATH", [str(folder) for folder in SCRIPT_FOLDERS[1:] if folder.is_dir()])


def Flow(target: Files, source: Files, flow: str, *more: Any, **options: Any) -> Any:
    """Make `target` from `source` by a pipe of programs, named with or without their `sf`.

    A name that ends in .py is a script in this folder or in ../Recipes.
    """
    if not flow:
        return None
    _record.add(names(target, options.get("suffix", ".rsf")), names(source, ".rsf"), flow)
    command = _stages.resolved(flow)
    if needs_whole_line(flow):
        # The programs use all cores anyway.
        options.pop("split", None)
    spelt = with_bars_hidden(command) if _madagascar else command
    nodes = _plain_flow(target, source, spelt, *more, **options)
    if nodes:
        _env.Depends(nodes, _stages.sources(command))
    return nodes


def Result(target: str, source: Files, flow: str | None = None, **options: Any) -> Any:
    """Make a figure in Fig/. With two arguments, the source has the target's name.

    A script that ends the flow is given png= and pdf=. So are `grey` and `wiggle` where there is
    no Madagascar; where there is, all else makes its usual vplot result. Each has the targets
    NAME.view, NAME.lock and NAME.test.
    """
    source, flow = (source, flow) if flow else (target, str(source))
    if not _stages.draws(flow):
        if not _madagascar:
            cure = "without Madagascar, end it in grey, wiggle or a .py script"
            raise SCons.Errors.UserError(f"Result {target}: {cure}")
        return _madagascar.Result(target, source, flow, **options)
    files = [f"Fig/{target}.{kind}" for kind in ("txt", "png", "pdf")]
    _record.results[target] = files[0]
    data = names(source, options.get("src_suffix", ".rsf"))
    if head := before_last(flow):
        data[:1] = [_on_demand(f"{target}-drawn.rsf", source, head, options)]
    reviewing.add_targets(_project, _env, target, files, data)
    flow += " png=${TARGETS[1]} pdf=${TARGETS[2]}"
    return Flow(files, source, flow, **{**options, "suffix": ".txt"})


def _on_demand(target: str, source: Files, flow: str, options: dict[str, Any]) -> str:
    """Add a flow that a plain `scons` does not run."""
    defaults = list(SCons.Script.DEFAULT_TARGETS)
    nodes = Flow(target, source, flow, **options)
    _env.Default(None, *defaults)
    _env.Clean(_env.File("Fig/results.json"), [nodes, f"{target}@"])
    return target


def End(**options: Any) -> None:
    """Close the project. Fig/results.json lists the commands behind each .png figure."""
    if printed := list(_record.results.values()):
        commands = _env.Value([_record.commands(name) for name in printed])
        action = SCons.Script.Action(_record.write, "Listing the results in $TARGET")
        _env.Default(_env.Command("Fig/results.json", [*printed, commands], action))
    if _madagascar:
        _madagascar.End(**options)
    else:
        _project.End()


if _madagascar:
    # Its Plot, Result and split= come back to the project's Flow.
    _project.Flow = Flow
    _theirs = {name: value for name, value in vars(_madagascar).items() if name[0] != "_"}
    globals().update({name: value for name, value in _theirs.items() if name not in globals()})
    __all__ = list(_theirs)
