"""`view`, `lock` and `test` for the figures that Madagascar does not draw itself."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import SCons.Script

#: The numbers are small, and belong with the SConstruct, under version control.
LOCKED = "locked"


def add_targets(project: Any, env: Any, name: str, files: list[str], data: list[str]) -> None:
    """Add NAME.view, NAME.lock and NAME.test, and enter them in the project's lists.

    `files` are what the figure's script printed, its PNG and its PDF; `data` is what it drew.
    """
    printed, picture, pdf = files
    stored = Path(LOCKED, f"{name}.json")

    def view() -> None:
        opener = shutil.which("open" if sys.platform == "darwin" else "xdg-open")
        has_screen = sys.platform == "darwin" or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()
        if not (opener and has_screen) or subprocess.run([opener, picture]).returncode:
            print(f"No viewer is at hand: open {os.path.abspath(picture)}")

    def lock() -> None:
        from eigenseis.flows import numbers

        if not any((now := numbers.measure(printed, data)).values()):
            stored.unlink(missing_ok=True)
            print(f"{name} has no numbers to lock")
            return
        stored.parent.mkdir(parents=True, exist_ok=True)
        stored.write_text(numbers.as_text(now))
        print(f"Locked {stored}")

    def test() -> bool:
        from eigenseis.flows import numbers

        now, faults = numbers.measure(printed, data), ["it was never locked: run scons lock"]
        if not (any(now.values()) or stored.is_file()):
            print(f"{name} has no numbers to compare")
            return False
        if stored.is_file():
            faults = list(numbers.differences(json.loads(stored.read_text()), now))
        print(f"{name} FAILS: {'; '.join(faults)}" if faults else f"{name} matches {stored}")
        return bool(faults)

    for step in (view, lock, test):
        needs = files if step is view else [*files, *data]
        action = SCons.Script.Action(lambda do=step, **nodes: int(bool(do())), None)
        alias = env.AlwaysBuild(env.Alias(f"{name}.{step.__name__}", needs, action))
        getattr(project, step.__name__).append(alias)
    if figures := getattr(project, "figdir", None):
        # Madagascar's papers and books take their figures from there.
        copy = env.InstallAs(os.path.join(figures, f"{name}.pdf"), pdf)
        env.Depends(env.Alias(f"{name}.lock"), copy)
        project.rest.append(name)
