"""Turns addresses in files into functions and lines, with no process. Run by src/symbols/line-readers.ts."""

from __future__ import annotations

import json
import os
import sys
from typing import Any

import lldb

ANSWER_MARK = "lldb-zombie-symbols "


def path_of(file: lldb.SBFileSpec) -> str | None:
    return str(file.fullpath) if file.IsValid() else None


def frames_at(module: lldb.SBModule, file_address: int) -> list[dict[str, Any]]:
    """Inlined functions come first. Each one's call site is the line of the next."""
    address = module.ResolveFileAddress(file_address)
    if not address.IsValid():
        return []
    entry = address.GetLineEntry()
    file, line = path_of(entry.GetFileSpec()), entry.GetLine()
    frames = []
    block = address.GetBlock().GetContainingInlinedBlock()
    while block.IsValid():
        frames.append({"function": block.GetInlinedName(), "file": file, "line": line})
        file, line = path_of(block.GetInlinedCallSiteFile()), block.GetInlinedCallSiteLine()
        block = block.GetParent().GetContainingInlinedBlock()
    name = address.GetFunction().GetName() or address.GetSymbol().GetName() or ""
    frames.append({"function": None if name.startswith("___lldb_unnamed") else name, "file": file, "line": line})
    return frames


def open_module(debugger: lldb.SBDebugger, request: dict[str, Any]) -> lldb.SBModule:
    if os.path.exists(request["path"]):
        target = debugger.CreateTarget(request["path"], request.get("arch"), None, False, lldb.SBError())
        return target.GetModuleAtIndex(0)
    # Apple's system libraries are only in the shared cache, where LLDB looks when a module is added to a target.
    # They are arm64e under an arm64 program, so the UUID alone says which is meant.
    return debugger.CreateTarget("").AddModule(request["path"], None, request.get("buildId"))


def answer(debugger: lldb.SBDebugger, request: dict[str, Any]) -> list[list[dict[str, Any]]]:
    module = open_module(debugger, request)
    uuid = (module.GetUUIDString() or "").replace("-", "").lower()
    matches = module.IsValid() and request.get("buildId", uuid) == uuid
    return [frames_at(module, int(address, 16)) if matches else [] for address in request["addresses"]]


def main() -> None:
    debugger = lldb.SBDebugger.Create(False)
    # A dSYM may carry scripts, and a report from elsewhere must not get them run.
    debugger.HandleCommand("settings set target.load-script-from-symbol-file false")
    debugger.HandleCommand("settings set target.preload-symbols false")
    with open(0, encoding="utf-8", closefd=False) as requests:
        answers = [answer(debugger, request) for request in json.load(requests)]
    sys.stdout.write(f"\n{ANSWER_MARK}{json.dumps(answers)}\n")
    sys.stdout.flush()
